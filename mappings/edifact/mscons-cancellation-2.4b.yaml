title: MSCONS 13006, cancellation, 2.4b
extends: mscons-cancellation
dialects: [mscons, "2.4b"]
valid_from: 2023-10-01
match: {UNH/0057: 2.4b}
