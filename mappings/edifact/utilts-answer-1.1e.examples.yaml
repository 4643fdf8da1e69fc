an acceptance:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+UTILTS:D:18A:UN:1.1e'
    BGM+Z36+DOC1'
    DTM+137:202612020800?+00:303'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    IDE+24+TX2'
    STS+E01++A12:E_0218::1'
    RFF+Z13:25010'
    RFF+TN:TX1'
    UNT+10+1'
    UNZ+1+R1'
  valid: true
  canonical:
    verdicts: [{id: TX2, answers: TX1, decisions: [{code: A12, slice: 1}]}]
