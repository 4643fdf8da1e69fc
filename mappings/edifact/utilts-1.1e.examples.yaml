consumption with a loss, less production:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+UTILTS:D:18A:UN:1.1e'
    BGM+Z36+DOC1'
    DTM+137:202612020800?+00:303'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    IDE+24+TX1'
    LOC+172+51000000011'
    STS+Z23+Z33+1'
    RFF+Z13:25001'
    RFF+Z49::1'
    DTM+Z25:202611302300?+00:303'
    SEQ+Z36'
    RFF+Z46:1'
    RFF+Z23:1'
    SEQ+Z37+1'
    RFF+Z46:1'
    RFF+Z19:DE0001234567890000000000000000101'
    CCI+++Z86'
    CAV+Z69'
    CCI+++Z87'
    CAV+Z71'
    CCI+++Z16'
    CAV+Z28:::1.02'
    SEQ+Z37+1'
    RFF+Z46:1'
    RFF+Z19:DE0001234567890000000000000000102'
    CCI+++Z86'
    CAV+Z70'
    CCI+++Z87'
    CAV+Z72'
    UNT+31+1'
    UNZ+1+R1'
  valid: true
  canonical:
    formulas:
      - id: TX1
        location: "51000000011"
        slices:
          - start: "2026-11-30T23:00:00Z"
            end: ~
            result: 1
            steps:
              - operation: sum
                operands: [{melo: DE0001234567890000000000000000101, direction: consumption, transformer_factor: "1.02"}]
                subtracted: [{melo: DE0001234567890000000000000000102, direction: production}]
