title: "Publication 7.0 to 7.4: prices, flows and capacities"
extends: _readable
as_sent: true
match: {"#name": Publication_MarketDocument}
settings:
  other_value: price
  kind: capacity
  kinds: {A11: profile, A09: schedule}
  forecast_processes: [A14]  # a price for the day ahead is no forecast
  process_natures: {A02: ~, A12: ~, A17: ~, A18: ~, A19: ~, A40: ~, A06: ~}
fields:
  series:
    fields:
      labels.contract: contract_MarketAgreement.type
      labels.sequence: classificationSequence_AttributeInstanceComponent.position
      # Also in market-document, but a user's own _readable need not extend that.
      currency: currency_Unit.name
      price_unit: {at: price_Measure_Unit.name, also: price_Measurement_Unit.name}
      periods: {fields: {points: {fields: {others: {at: price.amount, as: quantity}}}}}
