two quarter hours:
  input: |
    {"messageId": "DOC1", "messageDate": "2026-12-02T08:00:00Z",
     "sender": {"id": "9900000000011", "role": "MSB"}, "receiver": {"id": "9900000000029", "role": "NB"},
     "timeSeries": [{
       "timeSeriesId": "S1", "marketLocationId": "51000000011", "measurementType": "CONSUMPTION",
       "unit": "KWH", "resolution": "PT15M",
       "period": {"start": "2026-11-30T23:00:00Z", "end": "2026-11-30T23:30:00Z"},
       "intervals": [
         {"position": 1, "start": "2026-11-30T23:00:00Z", "end": "2026-11-30T23:15:00Z",
          "quantity": "1.5", "quality": "METERED"},
         {"position": 2, "start": "2026-11-30T23:15:00Z", "end": "2026-11-30T23:30:00Z",
          "quantity": "2.25", "quality": "SUBSTITUTE"}]}]}
  valid: true
  canonical:
    series:
      - location: "51000000011"
        direction: consumption
        unit: KWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
          qualities: [measured, substitute]
