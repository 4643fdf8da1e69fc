a year with two changes:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+UTILTS:D:18A:UN:1.1e'
    BGM+Z81+DOC1'
    DTM+137:202612020800?+00:303'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    IDE+24+TX1'
    LOC+Z09+ZZ1'
    DTM+Z34:202612312300?+00:303'
    DTM+Z35:202712312300?+00:303'
    DTM+293:20261202070000?+00:304'
    RFF+Z13:25009'
    SEQ+Z74'
    DTM+Z45:202612312300?+00:303'
    QTY+Z40:100:P1'
    SEQ+Z74'
    DTM+Z45:202701010500?+00:303'
    QTY+Z40:62.5:P1'
    UNT+18+1'
    UNZ+1+R1'
  valid: true
  canonical:
    sets:
      - code: ZZ1
        valid_to: "2027-12-31T23:00:00Z"
        changes: [{at: "2026-12-31T23:00:00Z", limit_percent: "100"}, {at: "2027-01-01T05:00:00Z", limit_percent: "62.5"}]
