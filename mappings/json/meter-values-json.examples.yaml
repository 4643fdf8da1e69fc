a reading:
  input: |
    {"messageId": "DOC1", "measurementDate": "2026-12-02T08:00:00Z", "meteringPointId": "DE0001234567890000000000000000101",
     "values": [{"timestamp": "2026-11-30T23:00:00Z", "value": "1200.5", "unit": "KWH",
                 "quality": "METERED", "obisCode": "1-1:1.8.0"}]}
  canonical:
    series:
      - {kind: reading, product: 1-1:1.8.0, values: {starts: ["2026-11-30T23:00:00Z"], quantities: ["1200.5"]}}
