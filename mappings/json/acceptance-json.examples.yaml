an acceptance:
  input: |
    {"messageId": "DOC1", "acceptanceTime": "2026-12-02T08:00:00Z", "status": "ACCEPTED", "timeSeriesIds": ["S1"],
     "validationResults": [{"timeSeriesId": "S1", "valid": true}]}
  canonical: {original: {id: DOC1}, outcomes: [{id: S1}]}
