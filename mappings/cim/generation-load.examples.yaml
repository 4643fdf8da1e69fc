a forecast of solar power:
  input: |
    <GL_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:generationloaddocument:3:0">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A69</type>
      <process.processType>A01</process.processType>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <time_Period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></time_Period.timeInterval>
      <TimeSeries>
        <mRID>S1</mRID>
        <businessType>A94</businessType>
        <inBiddingZone_Domain.mRID codingScheme="A01">10YDE-EON------1</inBiddingZone_Domain.mRID>
        <quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>
        <MktPSRType><psrType>B16</psrType></MktPSRType>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position><quantity>1.5</quantity></Point>
          <Point><position>2</position><quantity>2.25</quantity></Point>
        </Period>
      </TimeSeries>
    </GL_MarketDocument>
  canonical:
    series:
      - nature: forecast
        unit: MW
        area: 10YDE-EON------1
        labels: {psrType: B16}
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
