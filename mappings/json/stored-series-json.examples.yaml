a series without the submission around it:
  input: |
    {"timeSeries": [{"timeSeriesId": "S1", "marketLocationId": "51000000011", "unit": "KWH", "resolution": "PT1H",
      "intervals": [{"start": "2026-11-30T23:00:00Z", "quantity": "1.5"}]}]}
  canonical: {series: [{id: S1}]}
  written: |
    {"timeSeriesId": "S1", "marketLocationId": "51000000011", "unit": "KWH", "resolution": "PT1H",
     "period": {"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T00:00:00Z"},
     "intervals": [{"position": 1, "start": "2026-11-30T23:00:00Z", "end": "2026-12-01T00:00:00Z", "quantity": "1.5"}]}
