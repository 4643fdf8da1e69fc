a confirmed schedule:
  input: |
    <Confirmation_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:confirmationdocument:5:3">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A08</type>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <schedule_Period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></schedule_Period.timeInterval>
      <Confirmed_TimeSeries>
        <mRID>S1</mRID>
        <businessType>A02</businessType>
        <measurement_Unit.name>MAW</measurement_Unit.name>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position><quantity>1.5</quantity></Point>
          <Point><position>2</position><quantity>2.25</quantity></Point>
        </Period>
      </Confirmed_TimeSeries>
    </Confirmation_MarketDocument>
  canonical:
    series:
      - kind: schedule
        unit: MW
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
