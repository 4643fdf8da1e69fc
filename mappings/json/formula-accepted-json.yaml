title: Answer 202 of the formula API
format: json
model: acknowledgement
valid_from: 2000-01-01
match: {status: accepted, timeSlicesAccepted: "*"}
when: {original_kind: formula, verdict: accepted}
settings: {answers: formula}
as: json_formula_answer
fields:
  verdict: {always: accepted}
  original_id: transactionId
  time: acceptanceTime
  location: locationId
  location_type: locationType
  count: timeSlicesAccepted
  results: {each: validationResults, fields: {slice: timeSliceId, valid: valid}}
