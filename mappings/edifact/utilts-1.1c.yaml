title: UTILTS 25001, formula, 1.1c
extends: utilts-1.1e
dialects: ["1.1c"]
valid_from: 2024-04-03
match: {UNH/0057: 1.1c}
guide: utilts-1.1c
settings: {most_slices: 1}
fields:
  formulas:
    fields:
      direction: {at: "SG7/CCI[7059=Z30]/7037", codes: {Z06: production, Z07: consumption}}
      statuses: {implied: [slice], fields: {slice: ~}}
      periods:
        each: DTM[2005=157]
        fields: {has_data: ~, slice: ~, end: ~, start: 2380+2379}
      results:
        fields:
          slice: ~
          purposes: {each: "SG9[CCI/7059=Z27]/CAV[]/7111"}
      operands: {fields: {slice: ~}}
