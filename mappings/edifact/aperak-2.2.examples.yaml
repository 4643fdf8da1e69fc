a rejection:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+APERAK:D:07B:UN:2.2'
    BGM+313+DOC2'
    DTM+137:202612020800?+00:303'
    RFF+ACE:FILE1'
    DTM+171:202612020700?+00:303'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    ERC+Z10'
    FTX+ABO+++51000000011'
    RFF+ACW:1'
    RFF+AGO:DOC1'
    RFF+TN:TX1'
    UNT+13+1'
    UNZ+1+R1'
  valid: true
  canonical:
    verdict: rejected
    original: {id: DOC1, envelope: {reference: FILE1}}
    outcomes: [{id: TX1, accepted: false, reasons: [{code: "aperak:Z10"}]}]

an acceptance:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+APERAK:D:07B:UN:2.2'
    BGM+312+DOC2'
    DTM+137:202612020800?+00:303'
    RFF+ACE:FILE1'
    DTM+171:202612020700?+00:303'
    RFF+AGO:DOC1'
    RFF+TN:TX1'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    UNT+10+1'
    UNZ+1+R1'
  valid: true
  canonical: {original: {id: DOC1}, outcomes: [{id: TX1, reasons: ~}]}
