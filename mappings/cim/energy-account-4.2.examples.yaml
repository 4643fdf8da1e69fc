sums of generation and consumption:
  like: energy-account-4.1/sums of generation and consumption
  replace:
    "document:4:1": "document:4:2"
    <marketParticipant.mRID: <MarketParticipant><mRID
    </marketParticipant.mRID>: </mRID></MarketParticipant>
