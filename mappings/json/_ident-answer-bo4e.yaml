# Some senders wrap an answer in `data`.
extends: _bo4e
as: bo4e_answer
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
      form.sender_scheme: absender/rollencodetyp
      form.receiver_scheme: empfaenger/rollencodetyp
      # Senders omit or swap the two numbers, so the content decides. Any other is another process.
      form.use_case: {at: pruefidentifikator, only: read, codes: {"03002": ""}, read_as: {"03003": ""}}
  call:
    in: transaktionsdaten
    also: data/transaktionsdaten
    fields: {initial_id: idempodenzschluessel, request_id: vorgangsreferenznummer}  # sic
  process:
    in: zusatzdaten
    also: data/zusatzdaten
    required: live
    fields:
      id: {at: prozessId, also: referenzProzessId, nullable: true}
      business_key: {at: targetBusinessKey, nullable: true}
