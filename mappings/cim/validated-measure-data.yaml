title: NotifyValidatedMeasureData of the Danish hub
extends: _readable
only: read
match: {"#name": NotifyValidatedMeasureData_MarketDocument}
fields:
  series:
    each: Series
    fields:
      flow: {at: marketEvaluationPoint.type, like: flow}
