title: Calculation request of the formula API
format: json
model: calculation
only: read
match: {inputTimeSeries: "*"}
as: json_calculation
settings: {inputs: inputTimeSeries, variables: variables}  # objects with free keys
fields:
  id: calculationId
  malo: maloId
  nelo: neloId
  slice: timeSliceId
  period:
    in: period
    fields:
      start: {at: start, required: true}
      end: {at: end, as: end_timestamp, required: true}
  output_id: outputTimeSeriesId
  direction: {at: energyDirection, codes: {consumption: consumption, production: production}}
  formula_version: formulaVersion
