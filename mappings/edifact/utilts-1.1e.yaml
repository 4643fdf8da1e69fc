title: UTILTS 25001, formula, 1.1e
extends: _utilts
model: formula
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {UNH/0057: [1.1e, 1.1d]}
transactions: formulas
as: utilts_message
fields:
  formulas:
    each: SG5
    required: true
    as: utilts_formula
    fields:
      id: {at: "IDE[7495=24]/7402", fit: 35, required: true}
      location: {at: "LOC[3227=172]/3225", required: true}
      statuses:
        each: STS[9015=Z23]
        fields:
          status: {at: "4405", required: true, codes: {Z33: formula, Z34: ask_sender, Z40: single_meter, Z41: not_needed}}
          slice: {at: "9013", required: true}
      _use_case: {at: "SG6[RFF/1153=Z13]/RFF/1154", fixed: "25001"}
      periods:
        each: SG6[RFF/1153=Z49|Z53]
        required: true
        fields:
          has_data: {at: RFF/1153, codes: {Z49: true, Z53: false}}
          slice: {at: RFF/1156, required: true}
          start: {at: "DTM[2005=Z25]/2380+2379", as: dtm, required: true}
          end: {at: "DTM[2005=Z26]/2380+2379", as: dtm}
      results:
        each: SG8[SEQ/1229=Z36]
        fields:
          slice: {at: "RFF[1153=Z46]/1154", required: true}
          step: {at: "RFF[1153=Z23]/1154", required: true}
      operands:
        each: SG8[SEQ/1229=Z37]
        as: utilts_operand
        fields:
          step: {at: SEQ/1050, required: true}
          slice: {at: "RFF[1153=Z46]/1154", required: true}
          melo: RFF[1153=Z19]/1154
          other_step: RFF[1153=Z23]/1154
          operator:
            at: SG9[CCI/7037=Z86]/CAV/7111
            required: true
            codes: {Z69: add, Z70: subtract, Z80: divisor, Z81: dividend, Z82: factor, Z83: positive}
          direction: {at: "SG9[CCI/7037=Z87]/CAV/7111", codes: {Z71: consumption, Z72: production}}
          transformer_factor: SG9[CCI/7037=Z16]/CAV[7111=Z28]/7110
          line_factor: SG9[CCI/7037=ZB2]/CAV[7111=Z28]/7110
          split_factor: SG9[CCI/7037=ZG6]/CAV[7111=ZH6]/7110
