title: APERAK 2.2
extends: aperak-2.1i
dialects: ["2.2"]
valid_from: 2026-10-01
match: {UNH/0057: "2.2"}
guide: aperak-2.2
fields:
  header.contact: {only: read}
