title: UTILTS 25008, switching times, rolled out
extends: _utilts-definitions
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {"SG5/SG6[RFF/1153=Z13]/RFF/1154": "25008"}
when: {sets.use_case: "25008"}
fields:
  _document: {fixed: Z80}
  sets:
    each: SG5
    required: true
    use: rolled_out
    fields:
      changes:
        each: SG8[SEQ/1229=Z73]
        fields:
          at: {at: "DTM[2005=Z44][2379=303]/2380+2379", as: dtm}
          daily_at: DTM[2005=Z44][2379=401]/2380
          switch: {at: "SG9/CCI[7059=Z58]/7037", codes: {ZF4: "on", ZF5: "off"}}
