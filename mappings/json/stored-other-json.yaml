title: Prices, capacities and values without a time, as the routes of the time-series API give them
extends: _series
only: write
match: {kind: "*", intervals: "*"}
fields:
  series:
    each: .
    fields:
      id: timeSeriesId
      kind: kind
      nature: nature
      location: location
      area: area
      product: product
      direction: direction
      unit: unit
      resolution: resolution
      labels: {members: labels}
      values:
        rows: intervals
        fields:
          starts: start
          ends: end
          quantities: quantity
          qualities: {like: quality}
          details: {fields: {month: month}}
