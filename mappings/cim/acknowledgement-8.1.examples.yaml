a rejected series:
  input: |
    <Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1">
      <mRID>DOC2</mRID>
      <createdDateTime>2026-12-02T08:00:00Z</createdDateTime>
      <sender_MarketParticipant.mRID codingScheme="NDE">9900000000011</sender_MarketParticipant.mRID>
      <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
      <receiver_MarketParticipant.mRID codingScheme="NDE">9900000000029</receiver_MarketParticipant.mRID>
      <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
      <received_MarketDocument.mRID>DOC1</received_MarketDocument.mRID>
      <Rejected_TimeSeries>
        <mRID>S1</mRID>
        <Reason><code>A20</code></Reason>
        <Reason><code>A41</code></Reason>
      </Rejected_TimeSeries>
      <Reason><code>A03</code></Reason>
    </Acknowledgement_MarketDocument>
  valid: true
  canonical:
    verdict: partial
    original: {id: DOC1}
    outcomes: [{id: S1, accepted: false}]
