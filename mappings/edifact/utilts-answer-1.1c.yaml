title: UTILTS 25002 and 25003, answers to a formula, up to 1.1c
extends: utilts-answer-1.1e
dialects: ["1.1c", "1.1b", "1.1a"]  # the older two have files of their own, which win
valid_from: 2024-04-03
match:
  UNH/0057: [1.1c, 1.1b, 1.1a, "1.1", 1.0a, "1.0"]
  "SG5/SG6[RFF/1153=Z13]/RFF/1154": ["25002", "25003"]
guide: utilts-1.1c
settings: {accepts: "25003", rejects: "25002"}
fields:
  verdicts:
    fields:
      decisions: {implied: [text, slice, form], fields: {slice: ~}}
      remarks: {implied: [slice], fields: {slice: ~}}
