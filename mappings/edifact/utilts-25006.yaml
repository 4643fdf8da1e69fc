title: UTILTS 25006, overview of switching times
extends: _utilts-definitions
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {"SG5/SG6[RFF/1153=Z13]/RFF/1154": "25006"}
when: {sets.use_case: "25006"}
fields:
  _document: {fixed: Z78}
  sets:
    each: SG5
    required: true
    use: overview
    fields:
      definitions:
        each: SG8[SEQ/1229=Z69]
        use: definition
        fields:
          code: {at: "SG9/CCI[7059=Z52]/7037", required: true}
