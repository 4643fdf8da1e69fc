a trade for the day ahead:
  input: |
    <Schedule_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A01</type>
      <process.processType>A01</process.processType>
      <process.classificationType>A01</process.classificationType>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <schedule_Time_Period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></schedule_Time_Period.timeInterval>
      <domain.mRID codingScheme="A01">10YDE-EON------1</domain.mRID>
      <TimeSeries>
        <mRID>S1</mRID>
        <version>1</version>
        <businessType>A02</businessType>
        <product>8716867000016</product>
        <objectAggregation>A01</objectAggregation>
        <in_Domain.mRID codingScheme="A01">10YDE-EON------1</in_Domain.mRID>
        <out_Domain.mRID codingScheme="A01">10YDE-EON------1</out_Domain.mRID>
        <in_MarketParticipant.mRID codingScheme="A01">11XMARKTGATE-A-N</in_MarketParticipant.mRID>
        <out_MarketParticipant.mRID codingScheme="A01">11XMARKTGATE-B-K</out_MarketParticipant.mRID>
        <measurement_Unit.name>MAW</measurement_Unit.name>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position><quantity>1.5</quantity></Point>
          <Point><position>2</position><quantity>2.25</quantity></Point>
        </Period>
      </TimeSeries>
    </Schedule_MarketDocument>
  valid: true
  canonical:
    series:
      - nature: schedule
        unit: MW
        labels: {inParty: 11XMARKTGATE-A-N, outParty: 11XMARKTGATE-B-K}
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
