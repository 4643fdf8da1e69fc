two quarter hours:
  input: |
    series,location,product,unit,start,end,value,quality
    S1,51000000011,1-1:1.29.0,KWH,2026-11-30T23:00:00Z,2026-11-30T23:15:00Z,1.5,measured
    S1,51000000011,1-1:1.29.0,KWH,2026-11-30T23:15:00Z,2026-11-30T23:30:00Z,2.25,measured
  canonical:
    series:
      - id: S1
        location: "51000000011"
        unit: KWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
