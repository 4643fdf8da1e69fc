two readings of three:
  input: |
    {"marktgate": 1, "messages": [{"kind": "acknowledgement", "header": {"created": "2026-12-02T08:00:00Z"},
      "verdict": "partial", "original": {"id": "R1"}, "outcomes": [{"values": 2}, {"accepted": false, "values": 1,
        "reasons": [{"code": "invalid-value", "text": "No number.", "place": {"path": "/values/1/value"}}]}]}]}
  canonical: {verdict: partial}
  written: |
    {"messageId": "R1", "acceptanceTime": "2026-12-02T08:00:00Z", "acceptedCount": 2, "rejectedCount": 1,
     "validationErrors": [{"code": "invalid-value", "message": "No number.", "field": "values[1].value"}]}
