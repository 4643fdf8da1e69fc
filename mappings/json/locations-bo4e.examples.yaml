a market location:
  input: |
    {"stammdaten": {"MARKTLOKATION": [{"boTyp": "MARKTLOKATION", "versionStruktur": "1",
                                       "marktlokationsId": "51000000011", "energierichtung": "AUSSP"}]}}
  findings: [assumed]  # it states neither the metering nor the forecast basis
  canonical: {locations: [{market: {id: "51000000011", direction: consumption}}]}
