title: MSCONS 2.5
extends: mscons-2.4c
dialects: [mscons, "2.5"]
valid_from: 2026-10-01
match: {UNH/0057: "2.5"}
guide: mscons-2.5
fields:
  header.contact: {only: read}
