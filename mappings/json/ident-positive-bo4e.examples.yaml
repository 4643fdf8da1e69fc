a location was found:
  input: |
    {"stammdaten": {"MARKTLOKATION": [{"boTyp": "MARKTLOKATION", "versionStruktur": "1",
                                       "marktlokationsId": "51000000011", "energierichtung": "AUSSP"}]},
     "transaktionsdaten": {"vorgangsnummer": "V1", "nachrichtendatum": "2026-12-02T08:00:00Z",
       "pruefidentifikator": "03002", "vorgangsreferenznummer": "V0",
       "absender": {"rollencodenummer": "9900000000011"}, "empfaenger": {"rollencodenummer": "9900000000029"}},
     "zusatzdaten": {"prozessId": "P1", "targetBusinessKey": "K1"}}
  canonical:
    header: {id: V1}
    call: {request_id: V0}
    found: {market: {id: "51000000011", direction: consumption}}
