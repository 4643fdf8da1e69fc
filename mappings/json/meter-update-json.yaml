title: A meter's readings and log, for the meter portal
format: json
model: meter-update
valid_from: 2000-01-01
match: {readings: "*"}
implied: [header.id, header.created]
fields:
  readings:
    each: readings[]
    fields:
      id: {at: id, required: true}
      at: {at: timestamp, as: milliseconds, required: true}
      value: {at: value, required: true}
  logs:
    each: logs[]
    fields:
      id: id
      at: {at: timestamp, as: number_or_text}
      text: message
