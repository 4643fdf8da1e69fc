title: "TransmissionNetwork: costs of congestion"
extends: publication
as_sent: true
match: {"#name": TransmissionNetwork_MarketDocument}
fields:
  series:
    fields:
      periods: {fields: {points: {fields: {others: congestionCost_Price.amount}}}}
