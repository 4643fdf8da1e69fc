a rejection of every series:
  input: |
    {"messageId": "DOC1", "acceptanceTime": "2026-12-02T08:00:00Z", "status": "REJECTED", "timeSeriesIds": [],
     "validationResults": [{"timeSeriesId": "S1", "valid": false, "errors": [{"code": "GAP", "message": "A gap."}]}]}
  canonical: {verdict: rejected, outcomes: [{id: S1, accepted: false, reasons: [{text: A gap.}]}]}
