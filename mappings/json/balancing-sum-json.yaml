title: The sum of a balancing group, as the time-series API gives it
format: json
model: balancing-sum
only: write
valid_from: 2000-01-01
match: {balancingGroupId: "*", aggregationType: "*"}
fields:
  group: balancingGroupId
  direction:
    at: aggregationType
    codes: {CONSUMPTION: consumption, GENERATION: generation, FEED_IN: feed_in, WITHDRAWAL: withdrawal}
  period: {in: period, fields: {start: start, end: end}}
  unit: unit
  resolution: resolution
  intervals:
    rows: "intervals[]"
    fields:
      positions: position
      starts: start
      ends: end
      quantities: {at: totalQuantity, as: text}  # a sum can have more digits than any input
      counts: componentCount
      qualities:
        at: quality
        codes: {VALIDATED: validated, UNSPECIFIED: unspecified, SUM: sum, CALCULATED: calculated, DELIVERED: delivered,
                DELIVERY_NOTE: delivery_note, PRICE_CAP_BASIS: price_cap_basis, ADJUSTED: adjusted,
                SUBSTITUTE: substitute, ESTIMATED: estimated, PROVISIONAL: provisional, PROPOSED: proposed,
                FORECAST: forecast, INCOMPLETE: incomplete, UNUSABLE: unusable, MISSING: missing}
        write_as: {measured: ""}
  is_complete: complete
  gap_count: gapCount
  gaps:
    each: "gaps[]"
    fields: {period.start: start, period.end: end, reason: reason, location: marketLocationId}
  overruled: {each: "overruled[]", fields: {location: marketLocationId, sender: sender}}
  warnings:
    each: warnings
    fields: {severity: {always: warning}, code: code, message: message, count: count}
    implied: [place]
