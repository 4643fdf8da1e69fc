title: One register's readings, as the routes of the time-series API give them
extends: meter-values-json
only: write
fields:
  series:
    fields:
      id: timeSeriesId
