consumption:
  input: |
    <NotifyValidatedMeasureData_MarketDocument xmlns="urn:ediel.org:measure:notifyvalidatedmeasuredata:0:1">
      <mRID>DOC1</mRID>
      <type>E66</type>
      <process.processType>E23</process.processType>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <Series>
        <mRID>S1</mRID>
        <marketEvaluationPoint.mRID codingScheme="NDE">51000000011</marketEvaluationPoint.mRID>
        <marketEvaluationPoint.type>E17</marketEvaluationPoint.type>
        <quantity_Measure_Unit.name>KWH</quantity_Measure_Unit.name>
        <Period>
          <resolution>PT15M</resolution>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <Point><position>1</position><quantity>1.5</quantity><quality>A04</quality></Point>
          <Point><position>2</position><quantity>2.25</quantity><quality>A04</quality></Point>
        </Period>
      </Series>
    </NotifyValidatedMeasureData_MarketDocument>
  canonical:
    series:
      - direction: consumption
        unit: KWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
          qualities: [measured, measured]
