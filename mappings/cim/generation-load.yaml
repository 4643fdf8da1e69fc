title: Generation and load (GL) 3.0 to 3.2
extends: _readable
as_sent: true
match: {"#name": GL_MarketDocument}
settings:
  other_value: secondary
  # By document type, or by document type and process: not energy that flowed.
  kinds: {A68: capacity, A70: capacity, A72: capacity, A71 A33: capacity}
  forecast_processes: [A01, A18, A31, A32, A33, A40, A14, A45]
fields:
  series:
    fields:
      area: {at: inBiddingZone_Domain.mRID, also: outBiddingZone_Domain.mRID, only: read}
      labels.inBiddingZone: inBiddingZone_Domain.mRID
      labels.outBiddingZone: outBiddingZone_Domain.mRID
      labels.unit: MktPSRType/PowerSystemResources/mRID
      # Also in market-document, but a user's own _readable need not extend that.
      labels.psrType: MktPSRType/psrType
      labels.resource: registeredResource.mRID
      _cancelled: {at: "#periods/../cancelledTS[.=A01]", refuse: "This series has values, but is marked as cancelled."}
      periods: {fields: {points: {fields: {others: {at: secondaryQuantity, as: quantity}}}}}
