title: Process data 03002, wrapped in data
extends: ident-positive-bo4e
only: read
match:
  stammdaten/MARKTLOKATION: ~
  transaktionsdaten: ~
  transaktionsdaten/vorgangsnummer: ~
  data/stammdaten/MARKTLOKATION: "*"
  data/transaktionsdaten: "*"
fields:
  _use_case: data/transaktionsdaten/pruefidentifikator
  _refusal: data/transaktionsdaten/antwortstatus
