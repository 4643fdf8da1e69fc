prices for the day ahead:
  input: |
    <Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A44</type>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></period.timeInterval>
      <TimeSeries>
        <mRID>S1</mRID>
        <businessType>A62</businessType>
        <in_Domain.mRID codingScheme="A01">10YDE-EON------1</in_Domain.mRID>
        <currency_Unit.name>EUR</currency_Unit.name>
        <price_Measure_Unit.name>MWH</price_Measure_Unit.name>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position><price.amount>1.5</price.amount></Point>
          <Point><position>2</position><price.amount>2.25</price.amount></Point>
        </Period>
      </TimeSeries>
    </Publication_MarketDocument>
  canonical:
    series:
      - kind: price
        unit: EUR/MWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
