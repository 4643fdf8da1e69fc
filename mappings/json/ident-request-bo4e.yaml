title: START_MALOIDENT, a backend's order to ask for a market location
extends: _bo4e
model: ident-request
valid_from: 2000-01-01
match: {zusatzdaten/eventname: START_MALOIDENT}
implied: [header.id, header.created]
fields:
  wanted:
    in: stammdaten
    required: true
    use: objects
    fields:
      market: {fields: {id: {required: false}, direction: {required: true}}}
      tranches: {fields: {id: {required: false}}}
      meter_locations: {fields: {id: {required: false}}}
      customers: {fields: {number: {also: externeReferenzen/exRefWert}}}
  date: {at: transaktionsdaten/ausfuehrungsdatum, as: ident_day, required: true}
  header.sender: {in: transaktionsdaten/absender, use: party, required: live, implied: [scheme]}
  header.receiver: {in: transaktionsdaten/empfaenger, use: party, required: live, implied: [scheme]}
  process:
    in: zusatzdaten[eventname=START_MALOIDENT]
    required: live
    as: unless_blank
    fields:
      id: {at: prozessId, required: live}
