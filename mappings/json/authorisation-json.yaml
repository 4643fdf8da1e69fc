title: The operator's decision on a power of attorney
format: json
model: authorisation
valid_from: 2000-01-01
match: {identification: "*", valid: "*"}
implied: [header.id, header.created]
fields:
  identification: {at: identification, required: true}
  valid: {at: valid, required: true}
  reason: reason
