sums of generation and consumption:
  input: |
    <EnergyAccount_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:4:1">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A11</type>
      <docStatus><value>A02</value></docStatus>
      <process.processType>A05</process.processType>
      <process.classificationType>A02</process.classificationType>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <period.timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></period.timeInterval>
      <TimeSeries>
        <mRID>S1</mRID>
        <businessType>A07</businessType>
        <product>8716867000030</product>
        <objectAggregation>A03</objectAggregation>
        <area_Domain.mRID codingScheme="A01">10YDE-EON------1</area_Domain.mRID>
        <marketParticipant.mRID codingScheme="A01">11XMARKTGATE-A-N</marketParticipant.mRID>
        <measurement_Unit.name>KWH</measurement_Unit.name>
        <Period>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <resolution>PT15M</resolution>
          <Point><position>1</position>
            <in_Quantity.quantity>4</in_Quantity.quantity><out_Quantity.quantity>1.5</out_Quantity.quantity>
          </Point>
          <Point><position>2</position>
            <in_Quantity.quantity>4</in_Quantity.quantity><out_Quantity.quantity>2.25</out_Quantity.quantity>
          </Point>
        </Period>
      </TimeSeries>
    </EnergyAccount_MarketDocument>
  canonical:
    status: final
    series:
      - {direction: generation, values: {quantities: ["4", "4"]}}
      - kind: sum
        direction: consumption
        balancing_group: 11XMARKTGATE-A-N
        area: 10YDE-EON------1
        unit: KWH
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
