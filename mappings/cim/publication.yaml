title: "Publication 7.0 to 7.4: prices, flows and capacities"
extends: _readable
only: read
match: {"#name": Publication_MarketDocument}
settings:
  other_value: price
  kind: capacity
  kinds: {A11: profile, A09: schedule}
fields:
  series:
    fields:
      currency: currency_Unit.name
      price_unit: {at: price_Measure_Unit.name, also: price_Measurement_Unit.name}
      labels.contract: contract_MarketAgreement.type
      labels.sequence: classificationSequence_AttributeInstanceComponent.position
      periods: {fields: {points: {fields: {others: {at: price.amount, as: quantity}}}}}
