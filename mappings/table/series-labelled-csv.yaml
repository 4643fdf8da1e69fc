title: Values, with a column for all that tells their series apart
extends: series-csv
dialects: [labelled]
match: {heading/direction: direction, heading/nature: nature}
fields:
  series:
    as: labelled_series
    fields:
      direction: {at: direction, codes: {consumption: consumption, generation: generation, feed_in: feed_in,
                                         withdrawal: withdrawal, exchange: exchange}}
      nature: {at: nature, required: true}
      labels: {others: .}
