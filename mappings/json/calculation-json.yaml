title: Calculation request of the formula API
format: json
model: calculation
valid_from: 2000-01-01
match: {inputTimeSeries: "*"}
as: json_calculation
fields:
  id: calculationId
  malo: maloId
  nelo: neloId
  slice: timeSliceId
  inputs: {members: inputTimeSeries, required: write}
  variables: {members: variables}
  period:
    in: period
    fields:
      start: {at: start, required: true}
      end: {at: end, as: end_timestamp, required: true}
  output_id: outputTimeSeriesId
  direction: {at: energyDirection, codes: {consumption: consumption, production: production}}
  formula_version: formulaVersion
  sent_by: sentBy
