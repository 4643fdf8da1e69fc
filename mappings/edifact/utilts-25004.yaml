title: UTILTS 25004, overview of tariff times
extends: _utilts-definitions
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {"SG5/SG6[RFF/1153=Z13]/RFF/1154": "25004"}
when: {sets.use_case: "25004"}
fields:
  _document: {fixed: Z60}
  sets:
    each: SG5
    required: true
    use: overview
    fields:
      definitions:
        each: SG8[SEQ/1229=Z42]
        use: definition
        fields:
          code: {at: "SG9/CCI[7059=Z39]/7037", required: true}
          uses_peak_windows: {at: "SG9/CAV[7111=ZD4]/7110", codes: {Z25: true, Z26: false}}
          orderable: {at: "SG9/CAV[7111=ZD7]/7110", codes: {Z27: true, Z28: false}}
          type: SG9/CAV[7111=ZD3]/7110
          description: SG9/CAV[7111=ZD3]/7110.2
      registers:
        each: SG8[SEQ/1229=Z41]
        fields:
          definition: {at: "RFF[1153=Z27]/1154", required: true}
          code: {at: "SG9[CCI/7059=Z38]/CCI/7037", required: true}
          off_peak: {at: "SG9[CCI/7059=Z10]/CCI/7037", codes: {Z59: false, Z60: true}}
