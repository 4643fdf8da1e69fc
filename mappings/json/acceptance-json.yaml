title: Answer 201 of the time-series API
format: json
model: acknowledgement
valid_from: 2000-01-01
match: {acceptanceTime: "*", status: ["*ACCEPTED", REJECTED]}
when: {verdict: [accepted, partial]}
settings: {answers: series}
as: json_acceptance
fields:
  original_id: messageId
  time: acceptanceTime
  verdict: {at: status, codes: {ACCEPTED: accepted, PARTIALLY_ACCEPTED: partial, REJECTED: rejected}}
  accepted_ids: {each: "timeSeriesIds[]"}
  results:
    each: validationResults
    fields:
      id: timeSeriesId
      valid: valid
      errors: {each: errors, fields: {code: code, text: message, field: field, position: intervalPosition}}
