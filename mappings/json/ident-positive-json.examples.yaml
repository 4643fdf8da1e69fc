a dormant location:
  input: |
    {"dataMarketLocation": {
      "maloId": "51000000011", "energyDirection": "consumption",
      "measurementTechnologyClassification": "intelligentMeasuringSystem", "optionalChangeForecastBasis": "possible",
      "dataMarketLocationProperties": [
        {"marketLocationProperty": "nonActice", "executionTimeFrom": "2025-12-31T23:00:00Z"}],
      "dataMarketLocationNetworkOperators": [
        {"marketPartnerId": 9900000000029, "executionTimeFrom": "2025-12-31T23:00:00Z"}],
      "dataMarketLocationTransmissionSystemOperators": [
        {"marketPartnerId": 9900000000053, "executionTimeFrom": "2025-12-31T23:00:00Z"}]}}
  canonical:
    found:
      market: {id: "51000000011", metering: smart, usages: [{kind: dormant}], grid_operators: [{party: "9900000000029"}]}
