title: UTILTS 25009, power curve, rolled out, up to 1.1c
extends: utilts-25009
guide: utilts-1.1c
dialects: ["1.1c"]
valid_from: 2024-04-03
match: {UNH/0057: [1.1c, 1.1b, 1.1a, "1.1"]}
