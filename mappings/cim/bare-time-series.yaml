title: The bare TimeSeries of the time-series specification
extends: _series-document
only: read
match: {"#name": TimeSeries}
fields:
  series:
    each: .
    as: cim_series
    fields:
      location: mRID
      business: businessType
      curve: {like: curve}
      unit: {at: measurement_Unit.name, like: unit}
      _timed: {at: Period/timeInterval, refuse: "A TimeSeries with its own times needs a document around it."}
      loose_points:
        rows: Period/Point
        required: true
        fields:
          positions: {at: position, required: true}
          quantities: quantity
          qualities: {at: quality, like: quality}
