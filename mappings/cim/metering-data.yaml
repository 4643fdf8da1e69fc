title: MeteringData 1.0 and 1.1
extends: _readable
only: read
match: {"#name": MeteringData_MarketDocument}
fields:
  series:
    each: Series
    fields:
      flow: {at: marketEvaluationPoint.flowCommodityOption, like: flow}
