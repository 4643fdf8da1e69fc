title: UTILTS 25005, tariff times, rolled out
extends: _utilts-definitions
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {"SG5/SG6[RFF/1153=Z13]/RFF/1154": "25005"}
when: {sets.use_case: "25005"}
fields:
  _document: {fixed: Z59}
  sets:
    each: SG5
    required: true
    use: rolled_out
    fields:
      changes:
        each: SG8[SEQ/1229=Z43]
        fields:
          at: {at: "DTM[2005=Z33][2379=303]/2380+2379", as: dtm}
          daily_at: DTM[2005=Z33][2379=401]/2380
          register: RFF[1153=Z28]/1154
