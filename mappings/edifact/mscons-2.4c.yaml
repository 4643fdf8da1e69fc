title: MSCONS 2.4c
extends: mscons-2.4b
dialects: [mscons, "2.4c"]
valid_from: 2024-04-03
match: {UNH/0057: 2.4c}
