two quarter hours:
  input: |
    <MeasurementValue_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-n:measurementvaluedocument:1:1">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A45</type>
      <process.processType>A16</process.processType>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></period.timeInterval>
      <TimeSeries>
        <mRID>S1</mRID>
        <marketEvaluationPoint.mRID codingScheme="NDE">51000000011</marketEvaluationPoint.mRID>
        <measurement_Unit.name>KWH</measurement_Unit.name>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position><quantity>1.5</quantity></Point>
          <Point><position>2</position><quantity>2.25</quantity></Point>
        </Period>
      </TimeSeries>
    </MeasurementValue_MarketDocument>
  canonical:
    series:
      - location: "51000000011"
        unit: KWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
