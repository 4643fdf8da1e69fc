title: UTILTS 25002 and 25003, answers to a formula, 1.1a
extends: utilts-answer-1.1c
dialects: ["1.1a"]
valid_from: 2022-10-01
match: {UNH/0057: 1.1a}
