an acceptance:
  input: |
    {"status": "accepted", "transactionId": "TX1", "acceptanceTime": "2026-12-02T08:00:00Z",
     "locationId": "51000000011", "locationType": "maloId", "timeSlicesAccepted": 1,
     "validationResults": [{"timeSliceId": 1, "valid": true}]}
  canonical: {original_kind: formula, original: {id: TX1}, outcomes: [{location: "51000000011", slices: [1]}]}
