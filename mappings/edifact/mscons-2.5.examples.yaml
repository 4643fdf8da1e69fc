a load profile:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1++TL'
    UNH+1+MSCONS:D:04B:UN:2.5'
    BGM+Z48+DOC1+9'
    DTM+137:202612020800?+00:303'
    RFF+Z13:13025'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    UNS+D'
    NAD+DP'
    LOC+172+51000000011'
    DTM+163:202611302300?+00:303'
    DTM+164:202611302330?+00:303'
    LIN+1'
    PIA+5+1-1?:1.29.0:SRW'
    QTY+220:1.5'
    DTM+163:202611302300?+00:303'
    DTM+164:202611302315?+00:303'
    QTY+Z18:2.25'
    DTM+163:202611302315?+00:303'
    DTM+164:202611302330?+00:303'
    UNT+20+1'
    UNZ+1+R1'
  valid: true
  canonical:
    header: {id: DOC1, created: "2026-12-02T08:00:00Z", sender: {id: "9900000000011"}, receiver: {id: "9900000000029"}}
    use_case: "13025"
    series:
      - location: "51000000011"
        product: 1-1:1.29.0
        unit: KWH
        direction: consumption
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
          qualities: [measured, provisional]

a meter reading of gas:
  input: |
    UNB+UNOC:3+9800000000013:502+9800000000039:502+261202:0800+R1++VL'
    UNH+1+MSCONS:D:04B:UN:2.5'
    BGM+7+DOC1+9'
    DTM+137:202612020800?+00:303'
    RFF+Z13:13002'
    NAD+MS+9800000000013::332'
    NAD+MR+9800000000039::332'
    UNS+D'
    NAD+DP'
    LOC+172+DE0001234567890000000000000000101'
    RFF+MG:M1'
    LIN+1'
    PIA+5+7-1?:3.0.0:SRW'
    QTY+220:1200.5'
    DTM+7:202612010500?+00:303'
    UNT+15+1'
    UNZ+1+R1'
  valid: true
  canonical:
    series:
      - {kind: reading, meter_number: M1, unit: M3, values: {starts: ["2026-12-01T05:00:00Z"], quantities: ["1200.5"]}}

a negative value:
  like: a load profile
  replace: {"220:1.5": "220:-1.5"}
  canonical: ~
  findings: [format]
  valid: false
