title: One series, as the routes of the time-series API give it
extends: timeseries-json
only: write
transactions: ~
fields:
  series: {each: .}
