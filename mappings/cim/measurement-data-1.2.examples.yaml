two quarter hours:
  input: |
    <MeasurementData_MarketDocument xmlns="https://cim4.eu/esmp/ns/measurementdatadocument/1-2">
      <mRID>DOC1</mRID>
      <revisionNumber>1</revisionNumber>
      <type>A45</type>
      <process.processType>A16</process.processType>
      <Sender_MarketParticipant>
        <mRID codingScheme="NDE">9900000000011</mRID>
        <marketRole.type>A25</marketRole.type>
      </Sender_MarketParticipant>
      <Receiver_MarketParticipant>
        <mRID codingScheme="NDE">9900000000029</mRID>
        <marketRole.type>A18</marketRole.type>
      </Receiver_MarketParticipant>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <TimeSeries>
        <mRID>S1</mRID>
        <name>1-1:1.29.0</name>
        <curveType>A01</curveType>
        <Period>
          <resolution>PT15M</resolution>
          <timeInterval><start>2026-11-30T23:00Z</start><end>2026-11-30T23:30Z</end></timeInterval>
          <Point><position>1</position><quantity>1.5</quantity><quality>A04</quality></Point>
          <Point><position>2</position><quantity>2.25</quantity><quality>A04</quality></Point>
        </Period>
        <measurement_Unit.name>KWH</measurement_Unit.name>
        <AccountingPoint>
          <mRID codingScheme="NDE">51000000011</mRID>
          <flowCommodityOption>E17</flowCommodityOption>
        </AccountingPoint>
      </TimeSeries>
    </MeasurementData_MarketDocument>
  valid: true
  canonical:
    header: {sender: {id: "9900000000011", role: MSB}}
    series:
      - location: "51000000011"
        product: 1-1:1.29.0
        unit: KWH
        direction: consumption
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
          qualities: [measured, measured]
