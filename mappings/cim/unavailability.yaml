title: "Unavailability: what is left of a capacity during an outage"
extends: _readable
as_sent: true
match: {"#market": Unavailability_MarketDocument}
# An outage of months is stated in minutes.
settings: {kind: capacity, unexpanded: [PT1M]}
fields:
  series:
    fields:
      area: {at: biddingZone_Domain.mRID, only: read}
      labels.biddingZone: biddingZone_Domain.mRID
