title: MSCONS 2.4a
extends: mscons
dialects: [mscons, "2.4a"]
valid_from: 2022-10-01
match: {UNH/0052: D, UNH/0054: 04B, UNH/0051: UN, UNH/0057: 2.4a}
