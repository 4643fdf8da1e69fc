two quarter hours:
  input: |
    <TimeSeries>
      <mRID>51000000011</mRID>
      <measurement_Unit.name>KWH</measurement_Unit.name>
      <Period>
        <Point><position>1</position><quantity>1.5</quantity></Point>
        <Point><position>2</position><quantity>2.25</quantity></Point>
      </Period>
    </TimeSeries>
  options: {start: "2026-11-30T23:00:00Z", resolution: PT15M}
  canonical:
    series:
      - location: "51000000011"
        unit: KWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
