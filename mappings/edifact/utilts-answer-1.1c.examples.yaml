a rejection:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+UTILTS:D:18A:UN:1.1c'
    BGM+Z36+DOC1'
    DTM+137:202612020800?+00:303'
    NAD+MS+9900000000011::293'
    CTA+IC+:Desk'
    COM+desk@example.org:EM'
    NAD+MR+9900000000029::293'
    IDE+24+TX2'
    STS+E01++A06:E_0218'
    RFF+Z13:25002'
    RFF+TN:TX1'
    UNT+12+1'
    UNZ+1+R1'
  valid: true
  canonical:
    verdicts: [{answers: TX1, accepted: false, decisions: [{code: A06}]}]
