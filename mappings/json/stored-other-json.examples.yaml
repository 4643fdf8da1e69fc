a price:
  input: |
    {"marktgate": 1, "messages": [{"kind": "series", "series": [{
      "id": "S1", "kind": "price", "unit": "EUR/MWH", "resolution": "PT1H", "labels": {"contract": "A01"},
      "values": {"starts": [1796079600], "ends": [1796083200], "quantities": ["61"], "qualities": ["unspecified"]}}]}]}
  canonical: {series: [{kind: price}]}
  written: |
    {"timeSeriesId": "S1", "kind": "price", "nature": "actual", "unit": "EUR/MWH", "resolution": "PT1H",
     "labels": {"contract": "A01"},
     "intervals": [{"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T00:00:00Z", "quantity": "61"}]}
