# Some senders wrap an answer in `data`.
extends: _bo4e
fields:
  header:
    in: transaktionsdaten
    also: data/transaktionsdaten
    required: true
    fields:
      id: {at: vorgangsnummer, required: true}
      created: nachrichtendatum
      sender: {in: absender, use: party, required: live, implied: [scheme]}
      receiver: {in: empfaenger, use: party, required: live, implied: [scheme]}
  call:
    in: transaktionsdaten
    also: data/transaktionsdaten
    fields: {initial_id: idempodenzschluessel, request_id: vorgangsreferenznummer}  # sic
  process:
    in: zusatzdaten
    also: data/zusatzdaten
    required: live
    fields:
      id: {at: prozessId, also: referenzProzessId}
      business_key: targetBusinessKey
