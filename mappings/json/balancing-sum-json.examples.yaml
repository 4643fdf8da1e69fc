an hour with a value and one without:
  input: |
    {"marktgate": 1, "messages": [{"kind": "balancing-sum", "group": "G", "direction": "feed_in", "resolution": "PT1H",
      "period": {"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T01:00:00Z"},
      "intervals": {"positions": [2], "starts": [1796083200], "ends": [1796086800], "quantities": ["1.5"],
                    "qualities": ["substitute"], "counts": [1]},
      "is_complete": false, "gap_count": 1,
      "gaps": [{"period": {"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T00:00:00Z"}, "reason": "no value"}]}]}
  canonical: {group: G}
  written: |
    {"balancingGroupId": "G", "aggregationType": "FEED_IN",
     "period": {"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T01:00:00Z"}, "unit": "KWH", "resolution": "PT1H",
     "intervals": [{"position": 2, "start": "2026-12-01T00:00:00Z", "end": "2026-12-01T01:00:00Z",
                    "totalQuantity": "1.5", "componentCount": 1, "quality": "SUBSTITUTE"}],
     "complete": false, "gapCount": 1,
     "gaps": [{"start": "2026-11-30T23:00:00Z", "end": "2026-12-01T00:00:00Z", "reason": "no value"}], "overruled": []}
