a forecast of solar power:
  input: |
    series,location,product,unit,start,end,value,quality,direction,nature,psrType
    S1,,,MW,2026-11-30T23:00:00Z,2026-11-30T23:15:00Z,1.5,forecast,generation,forecast,B16
    S1,,,MW,2026-11-30T23:15:00Z,2026-11-30T23:30:00Z,2.25,forecast,generation,forecast,B16
  canonical:
    series:
      - nature: forecast
        direction: generation
        labels: {psrType: B16}
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
