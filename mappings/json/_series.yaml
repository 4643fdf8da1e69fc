format: json
model: series
implied: [document_type]
parts:
  party:
    id: {at: id, required: true}
    role: role
    name: name
rules:
  quality:
    at: quality
    codes: {METERED: measured, VALIDATED: validated, SUBSTITUTE: substitute, ESTIMATED: estimated,
            FORECASTED: forecast, MISSING: missing}
    read_as: {Gültige Daten: validated, Keine Daten: missing}
    write_as: {unspecified: "", delivered: METERED, sum: VALIDATED, calculated: VALIDATED, delivery_note: VALIDATED,
               price_cap_basis: VALIDATED, adjusted: SUBSTITUTE, provisional: ESTIMATED, proposed: ESTIMATED,
               incomplete: ESTIMATED}
