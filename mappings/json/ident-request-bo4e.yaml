title: START_MALOIDENT, a backend's order to ask for a market location
extends: _bo4e
model: ident-request
valid_from: 2000-01-01
match: {zusatzdaten/eventname: START_MALOIDENT}
as: bo4e_order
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
      customers:
        fields:
          number: {also: externeReferenzen/exRefWert}
          number_name:
            at: externeReferenzen/exRefName
            codes: {Kundennummer beim Altlieferanten: ""}
            read_as: {"*": "*"}
            write_as: {"*": "*"}
  date: {at: transaktionsdaten/ausfuehrungsdatum, as: ident_day, required: true}
  header.sender: {in: transaktionsdaten/absender, use: party, required: live, implied: [scheme]}
  header.receiver: {in: transaktionsdaten/empfaenger, use: party, required: live, implied: [scheme]}
  header.form.sender_scheme: transaktionsdaten/absender/rollencodetyp
  header.form.receiver_scheme: transaktionsdaten/empfaenger/rollencodetyp
  process:
    in: zusatzdaten[eventname=START_MALOIDENT]
    required: live
    as: unless_blank
    fields:
      id: {at: prozessId, required: live}
