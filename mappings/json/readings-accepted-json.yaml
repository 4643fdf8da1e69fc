title: Answer 201 of the time-series API to meter readings
format: json
model: acknowledgement
only: write
match: {acceptedCount: "*", rejectedCount: "*"}
as: json_counts
fields:
  original_id: messageId
  time: acceptanceTime
  accepted: acceptedCount
  rejected: rejectedCount
  errors: {each: validationErrors, fields: {code: code, text: message, field: field}, implied: [position]}
