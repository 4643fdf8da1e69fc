costs of congestion:
  input: |
    <TransmissionNetwork_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:transmissionnetworkdocument:3:0">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A92</type>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></period.timeInterval>
      <TimeSeries>
        <mRID>S1</mRID>
        <businessType>B04</businessType>
        <currency_Unit.name>EUR</currency_Unit.name>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position><congestionCost_Price.amount>1.5</congestionCost_Price.amount></Point>
          <Point><position>2</position><congestionCost_Price.amount>2.25</congestionCost_Price.amount></Point>
        </Period>
      </TimeSeries>
    </TransmissionNetwork_MarketDocument>
  canonical:
    series:
      - kind: price
        unit: EUR
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
