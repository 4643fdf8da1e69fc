title: UTILTS 25001, formula, 1.1a, and read from 1.0 on
extends: utilts-1.1b
dialects: ["1.1a"]
valid_from: 2022-10-01
match: {UNH/0057: [1.1a, "1.1", 1.0a, "1.0"]}
