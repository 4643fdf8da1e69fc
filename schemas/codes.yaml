# The market's codes that belong to no single mapping or guide.

# Which code an error gets in an answer, by the code of its finding.
answers:
  # An error with a CONTRL code is a fault of syntax: one CONTRL rejects the whole file.
  contrl:
    "2": syntax-version
    "7": wrong-receiver
    "12": [invalid-envelope, invalid-value, unknown-code, unknown-document]
    "13": [cut-off, missing-element, missing-segment, no-envelope]
    "15": segment-not-allowed
    "16": too-many-parts
    "19": decimal-mark
    "20": service-character
    "21": [invalid-character, encoding, byte-order-mark]
    "23": sender-not-allowed
    "26": duplicate
    "28": reference-mismatch
    "29": [segment-count, message-count]
    "32": no-message
    "35": [repeated, too-many-segments]
    "36": too-many-groups
    "37": not-numeric
    "39": too-long
  aperak:
    Z10: unknown-location
    Z21: [formula-cycle, formula-missing-step, formula-slices, bad-reference]
    Z29: [missing, no-quantity, no-time]
    Z30: series-incomplete
    Z31: [unsupported-message, cannot-forward, no-rules]
    Z33: unknown-reference
    Z34: interval
    Z35: "*"
    Z38: too-many-codes
    Z39: code-not-allowed
    Z40: too-many-repeats
    Z41: [overlap, outside-period, not-midnight, ambiguous-time, implausible-time, slices-overlap]
  cim:
    A04: [interval, outside-period, overlap, no-time, time-format, period-not-covered]
    A41: [resolution, partial-step]
    A42: [decimal-mark, no-quantity]
    A46: negative
    A49: position
    A50: series-version
    A51: duplicate
    A53: wrong-receiver
    A55: duplicate-series
    A62: direction-conflict
    A64: unknown-location
    A69: missing
    A78: sender-not-allowed
    A94: [not-well-formed, doctype, unknown-document, unsupported-message, cannot-forward, too-large, too-deep, encoding,
          unreadable, unsupported]
    B01: [cut-off, series-incomplete]
    B05: marked-missing
    "999": "*"

contrl_texts:
  "2": syntax version not supported
  "7": not the recipient
  "12": invalid value
  "13": missing
  "15": not allowed here
  "16": too many parts
  "19": wrong decimal mark
  "20": bad service character
  "21": invalid character
  "22": invalid service character
  "23": unknown sender
  "25": test flag not supported
  "26": duplicate
  "28": references differ
  "29": count is wrong
  "32": no message
  "35": too many segments
  "36": too many groups
  "37": wrong type of character
  "38": no digit before the decimal mark
  "39": too long
  "40": too short

envelope:
  schemes: {"500": bdew, "14": gs1, "502": dvgw, ZZZ: eic}  # who issued a party's id, by its qualifier in UNB
  sectors: {bdew: electricity, dvgw: gas}  # of a party, by who issued its id
  one_per_file: [UTILTS, CONTRL]
  optional_for: ["UTILTS:10A"]  # its specification shows neither UNT nor an envelope

cim:
  directions: {A04: consumption, A01: generation, A93: generation, A94: generation}  # by business type; the first is written
  plain_business: [A01, A04, A14, A13]  # these say no more than the direction does
  processes: {forecast: A14, schedule: A17, balanced: A06}  # written for a nature that the document type does not tell
