title: MSCONS 13006, cancellation, 2.5
extends: mscons-cancellation
dialects: [mscons, "2.5"]
valid_from: 2026-10-01
match: {UNH/0057: "2.5"}
guide: mscons-2.5
fields:
  header.contact: {only: read}
