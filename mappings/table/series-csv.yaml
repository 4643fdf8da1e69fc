title: Values, one to a row
format: csv
model: series
dialects: [plain]
valid_from: 2000-01-01
match: {heading/series: series, heading/start: start, heading/value: value, heading/quality: quality}
settings: {separator: ","}
as: value_table
fields:
  series:
    each: series
    as: plain_series
    fields:
      id: series
      location: location
      product: product
      unit: unit
      values:
        rows: row
        fields:
          starts: start
          ends: end
          quantities: value
          qualities: {at: quality, required: true}
