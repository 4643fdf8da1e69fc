a request by address:
  input: |
    {"identificationDateTime": "2026-12-31T23:00:00Z", "energyDirection": "consumption",
     "identificationParameterAddress": {
       "name": {"surnames": "Musterfrau"}, "landParcels": [],
       "address": {"countryCode": "DE", "zipCode": "04999", "city": "Musterfelde", "street": "Lindenallee",
                   "houseNumber": 3, "houseNumberAddition": "a"}}}
  canonical:
    date: "2026-12-31T23:00:00Z"
    wanted:
      market: {direction: consumption, address: {postcode: "04999", street: Lindenallee, house_number: "3", addition: a}}
      customers: [{name: Musterfrau}]
