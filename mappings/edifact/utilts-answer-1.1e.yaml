title: UTILTS 25010, answer to a formula, 1.1e
extends: _utilts
model: formula_answer
dialects: ["1.1e"]
valid_from: 2025-04-04
match: {"SG5/SG6[RFF/1153=Z13]/RFF/1154": "25010"}
transactions: verdicts
as: utilts_answer
settings: {accepts: "25010", rejects: "25010", accepting_codes: {A08: A12}}
fields:
  verdicts:
    each: SG5
    required: true
    as: utilts_verdict
    implied: [accepted]
    fields:
      id: {at: "IDE[7495=24]/7402", fit: 35, required: true}
      decisions:
        each: STS[9015=E01]
        required: true
        implied: [text, form]
        fields:
          code: {at: "9013", required: true}
          tree: "1131.3"
          slice: "9012"
      remarks:
        each: FTX[4451=ACB]
        fields: {slice: "4441", text: "4440", text_2: "4440.2", text_3: "4440.3", text_4: "4440.4", text_5: "4440.5"}
      use_case: SG6[RFF/1153=Z13]/RFF/1154
      answers: {at: "SG6[RFF/1153=TN]/RFF/1154", fit: 35, required: true}
