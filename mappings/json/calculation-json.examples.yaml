an order:
  input: |
    {"calculationId": "C1", "maloId": "51000000011", "timeSliceId": 1,
     "inputTimeSeries": {"DE0001234567890000000000000000101": "S1"},
     "period": {"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T23:00:00Z"}}
  canonical:
    id: C1
    location: "51000000011"
    slice: 1
    inputs: {DE0001234567890000000000000000101: S1}
    period: {start: "2026-11-30T23:00:00Z", end: "2026-12-01T23:00:00Z"}
