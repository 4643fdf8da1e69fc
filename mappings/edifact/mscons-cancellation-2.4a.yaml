title: MSCONS 13006, cancellation, 2.4a
extends: mscons-cancellation
dialects: [mscons, "2.4a"]
valid_from: 2022-10-01
match: {UNH/0057: 2.4a}
