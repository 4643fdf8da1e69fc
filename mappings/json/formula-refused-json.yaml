title: Answer 400 of the formula API
format: json
model: acknowledgement
valid_from: 2000-01-01
match: {error: "*", message: "*"}
when: {original_kind: formula, verdict: [rejected, partial]}
settings: {answers: formula}
as: json_formula_answer
implied: [errors]
fields:
  error: error
  detail: {at: message, default: Validation failed}
  original_id: transactionId
  sentences: {each: validationErrors}
