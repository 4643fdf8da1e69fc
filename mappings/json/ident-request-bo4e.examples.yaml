a request by id:
  input: |
    {"stammdaten": {"MARKTLOKATION": [{"boTyp": "MARKTLOKATION", "versionStruktur": "1",
                                       "marktlokationsId": "51000000011", "energierichtung": "AUSSP"}]},
     "transaktionsdaten": {"ausfuehrungsdatum": "2026-12-31T23:00:00Z",
       "absender": {"rollencodenummer": "9900000000011"}, "empfaenger": {"rollencodenummer": "9900000000029"}},
     "zusatzdaten": {"eventname": "START_MALOIDENT", "prozessId": "P1"}}
  canonical:
    date: "2026-12-31T23:00:00Z"
    wanted: {market: {id: "51000000011", direction: consumption}}
    process: {id: P1}
