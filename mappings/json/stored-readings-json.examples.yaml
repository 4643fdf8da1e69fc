a reading with the id of its series:
  input: |
    {"marktgate": 1, "messages": [{"kind": "series", "series": [{
      "id": "S1", "kind": "reading", "product": "1-1:1.8.0", "unit": "KWH",
      "values": {"starts": [1796079600], "ends": [null], "quantities": ["1200.5"], "qualities": ["measured"]}}]}]}
  canonical: {series: [{id: S1}]}
  written: |
    {"timeSeriesId": "S1", "values": [{"timestamp": "2026-11-30T23:00:00Z", "value": "1200.5", "unit": "KWH",
                                       "quality": "METERED", "obisCode": "1-1:1.8.0"}]}
