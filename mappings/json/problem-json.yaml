title: Problem details, RFC 7807
format: json
model: acknowledgement
valid_from: 2000-01-01
match: {title: "*", status: ["4*", "5*"]}
when: {verdict: rejected}
as: json_problem
implied: [sentences]
fields:
  type: type
  title: title
  status: status
  detail: detail
  instance: instance
  errors: {each: invalidParams, fields: {field: name, text: reason, code: code}, implied: [position]}
