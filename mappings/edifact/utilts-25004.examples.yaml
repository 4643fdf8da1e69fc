an overview:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+UTILTS:D:18A:UN:1.1e'
    BGM+Z60+DOC1'
    DTM+137:202612020800?+00:303'
    NAD+MS+9900000000011::293'
    NAD+MR+9900000000029::293'
    IDE+24+TX1'
    DTM+157:202612312300?+00:303'
    DTM+293:20261202070000?+00:304'
    STS+Z36+Z45'
    RFF+Z13:25004'
    SEQ+Z42'
    CCI+Z39++ZZ1'
    CAV+ZE0:::Z34'
    CAV+ZD5:::Z23'
    SEQ+Z41'
    RFF+Z27:ZZ1'
    CCI+Z38++HT'
    SEQ+Z41'
    RFF+Z27:ZZ1'
    CCI+Z38++NT'
    UNT+21+1'
    UNZ+1+R1'
  valid: true
  canonical:
    sets:
      - valid_from: "2026-12-31T23:00:00Z"
        in_use: true
        definitions: [{code: ZZ1, frequency: yearly, transmissible: true}]
        registers: [{definition: ZZ1, code: HT}, {definition: ZZ1, code: NT}]
