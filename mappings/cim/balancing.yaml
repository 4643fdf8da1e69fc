title: "Balancing: reserves, imbalances and their prices"
extends: _readable
as_sent: true
match: {"#market": Balancing_MarketDocument}
settings:
  other_value: secondary
  kind: capacity
  kinds: {A83: profile, A86: profile, A88: profile, A45: other}
  forecast_processes: [A14]
fields:
  series:
    fields:
      periods: {fields: {points: {fields: {others: {at: secondaryQuantity, as: quantity}}}}}
