title: UTILTS 25002 and 25003, answers to a formula, 1.1b
extends: utilts-answer-1.1c
dialects: ["1.1b"]
valid_from: 2023-10-01
match: {UNH/0057: 1.1b}
