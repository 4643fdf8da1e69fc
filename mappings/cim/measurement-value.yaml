title: MeasurementValue 1.0 and 1.1
extends: _metering
match: {"#name": MeasurementValue_MarketDocument}
