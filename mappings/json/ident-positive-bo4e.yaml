title: Process data 03002, the positive MaLo-Ident answer
extends: _ident-answer-bo4e
model: ident-positive
valid_from: 2000-01-01
match: {stammdaten/MARKTLOKATION: "*", transaktionsdaten: "*", transaktionsdaten/vorgangsnummer: "*"}
fields:
  found:
    in: stammdaten
    also: data/stammdaten
    required: true
    use: objects
    fields:
      market: {fields: {direction: {required: true}}}
  # Senders omit or swap the number, so the content decides.
  _use_case: {at: transaktionsdaten/pruefidentifikator, write: "03002"}
  _refusal: {at: transaktionsdaten/antwortstatus, refuse: An answer cannot have both a market location and an answer code.}
