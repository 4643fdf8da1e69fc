title: UTILTS 25009, power curve, rolled out
extends: _utilts-definitions
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {"SG5/SG6[RFF/1153=Z13]/RFF/1154": "25009"}
when: {sets.use_case: "25009"}
fields:
  _document: {fixed: Z81}
  sets:
    each: SG5
    required: true
    use: rolled_out
    fields:
      changes:
        each: SG8[SEQ/1229=Z74]
        fields:
          at: {at: "DTM[2005=Z45][2379=303]/2380+2379", as: dtm}
          daily_at: DTM[2005=Z45][2379=401]/2380
          limit_percent: SG11/QTY[6063=Z40][6411=P1]/6060
