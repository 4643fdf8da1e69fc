may_differ:
  EDIFACT/UN[BZ]/*: We write an envelope of our own.
  "*/UNH/1:1": The message's reference belongs to the envelope.
  "*/UNT/*": It repeats that reference, and counts the segments.
filled_in: {}
left_out:
  MSCONS/CCI+ACH/*: The reason for a reading, which only old versions have.
  MSCONS/CCI+16/*: The kind of a reading, likewise.
  MSCONS/NAD+HN/*: A party of a Swiss version.
  MSCONS/RFF+ACE/*: MSCONS has no such reference.
  APERAK/BGM/3:1: APERAK has no function code.
not_content:
  EDIFACT/UNB/1:*: The syntax level says how to read the bytes.
changed:
  - why: We write no version before 2.4a. An upgrade has today's use case and time format.
    files: [meaning/old-*, mscons/luxembourg_*, mscons/swiss_*]
    leaves: ["MSCONS/UNH/2:[35]", "MSCONS/RFF+Z13/*", "MSCONS/BGM/1:1", "MSCONS/DTM+*/1:3"]
  - why: A date becomes the start of its day, with a warning. test_edifact.py has the instants.
    files: [meaning/old-gas-amount-dates.edi, meaning/old-strom-13009.edi]
    leaves: ["MSCONS/DTM+16[34]/1:2"]
  - why: Mean power becomes energy, with a warning. test_edifact.py has the numbers.
    files: [meaning/old-power-1.5.0.edi]
    leaves: ["MSCONS/PIA+5/2:1", "MSCONS/QTY+220/1:2"]
  - why: Today only the value has a date of reading, and it needs a time of use, which comes with a warning.
    files: [meaning/old-reading-reasons.edi]
    leaves: ["MSCONS/DTM+[79]/*"]
  - why: The code list 020 is today's 305.
    files: [mscons/luxembourg_*]
    leaves: ["MSCONS/NAD+M[SR]/2:3"]
  - why: Today's OBIS codes have no *255, and the period that these files declare is empty.
    files: [mscons/swiss_2.2e_*]
    leaves: ["MSCONS/PIA+5/2:1", "MSCONS/DTM+164/1:2"]
  - why: The month of a maximum stands under the wrong qualifier, which reading warns of.
    files: [mscons/conuti_2.4c_13016_1.edi]
    leaves: ["MSCONS/DTM+163/*", "MSCONS/DTM+306/*"]
  - why: The file breaks the guide in its date, its reference and its text, and reading warns of each.
    files: [aperak/mako_2.2_Z20_1.edi]
    leaves: ["APERAK/DTM+137/*", "APERAK/RFF+A[CG][WO]/*", "APERAK/FTX+*"]
refused:
  meaning/ediel-offset-zzz.edi: unsupported. Its times are local ones with an offset in the head.
  mscons/edifactmapper_2.4c_13018_1.edi: cut-off. A second UNB stands inside the message.
  mscons/mako_2.5_13002_1.edi: too-many-parts. The colon in its OBIS code is not released.
  mscons/msconsconverter_2.2e_13008_1.edi: interval. One interval runs backwards.
  utilts/conuti_1.1c_25001_1.edi: factor. Its split factor is 10.
  utilts/edifactmapper_1.1e_25010_1.edi: time-format. Its date does not fit its format.
  utilts/mako_1.1e_25001_1.edi: missing. It has no transaction.
  aperak/pydifact_1.edi: unknown-document. It is an APERAK of another trade.
  contrl/edifactmapper_2.0b_1.edi: invalid-value. It has X for its numbers.
  contrl/mako_2.0b_1.edi: missing-segment. It has no UCI.
not_written:
  mscons/mako_2.5_1.edi: It has neither a use case nor a product.
  mscons/restify_2.4c_1.edi: It has no use case, and none holds an OBIS code of energy with the unit W/m2.
  mscons/swiss_1.6_1.edi: Its layout has no time on the values and is not written. test_edifact.py checks the upgrade.
