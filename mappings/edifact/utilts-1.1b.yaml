title: UTILTS 25001, formula, 1.1b
extends: utilts-1.1c
dialects: ["1.1b"]
valid_from: 2023-10-01
match: {UNH/0057: 1.1b}
settings: {split_factor: false}
