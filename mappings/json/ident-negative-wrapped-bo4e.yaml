title: Process data 03003, wrapped in data
extends: ident-negative-bo4e
only: read
match: {transaktionsdaten: ~, transaktionsdaten/vorgangsnummer: ~, data/transaktionsdaten: "*"}
