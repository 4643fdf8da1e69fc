a quarter hour in UTC:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+UTILTS:D:10A:UN'
    BGM+E40+DOC1+9'
    DTM+137:202612020800:203'
    NAD+MS+9900000000011::293'
    NAD+NE+9900000000029::293'
    IDE+24+51000000011'
    SEQ++1'
    DTM+163:202611302300:203'
    DTM+164:202611302315:203'
    QTY+220:1.234567:KWH'
    UNT+11+1'
    UNZ+1+R1'
  valid: true
  canonical:
    series:
      - {location: "51000000011", unit: KWH, values: {starts: ["2026-11-30T23:00:00Z"], quantities: ["1.234567"]}}
