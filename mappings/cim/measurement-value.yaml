title: MeasurementValue 1.0 and 1.1
extends: _readable
only: read
match: {"#name": MeasurementValue_MarketDocument}
