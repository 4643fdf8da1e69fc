title: NotifyValidatedMeasureData of the Danish hub
extends: _metering
match: {"#name": NotifyValidatedMeasureData_MarketDocument}
fields:
  series:
    each: "#series"
    fields:
      flow: {at: marketEvaluationPoint.type, like: flow}
