title: FormulaLocation of the formula API
format: json
model: formula
valid_from: 2000-01-01
match: {calculationFormulaTimeSlices: "*"}
transactions: formulas
parts:
  expression:
    add: {each: add, use: term, as: json_term}
    minuend: {in: sub/minuend, use: term, as: json_term}
    subtrahend: {in: sub/subtrahend, use: term, as: json_term}
    mul: {each: mul, use: term, as: json_term}
    div: {each: div, use: term, as: json_term}
    pos: {in: pos, use: term, as: json_term}
    operand: {in: operand, use: term, as: json_term}
  term:
    meter:
      in: meloOperand
      as: json_meter
      fields:
        melo: {at: meloId, as: melo_id, required: true}
        direction: {at: energyDirection, required: true, codes: {consumption: consumption, production: production}}
        transformer_loss: {at: lossFactorTransformer/percentvalue, as: number, required: true}
        line_loss: {at: lossFactorConduction/percentvalue, as: number, required: true}
        share: {at: distributionFactorEnergyQuantity/percentvalue, as: number, required: true}
    constant: const
    variable: {at: formulaVar, as: variable_name}
    nested: {in: calculationFormula, use: expression, as: json_expression}
fields:
  formulas:
    each: .
    as: json_formula
    fields:
      malo: maloId
      nelo: neloId
      slices:
        each: calculationFormulaTimeSlices
        required: true
        fields:
          id: {at: timeSliceId, required: true}
          has_data:
            at: timeSliceQuality
            required: true
            codes: {Gültige Daten: true, Keine Daten: false}
            read_as: {"Gu\u0308ltige Daten": true}
          start: {at: periodOfUseFrom, required: true}
          end: {at: periodOfUseTo, as: end_timestamp, required: true}
          expression: {in: calculationFormula, use: expression, as: json_expression, required: true}
