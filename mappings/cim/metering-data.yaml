title: MeteringData 1.0 and 1.1
extends: _metering
match: {"#name": MeteringData_MarketDocument}
fields:
  series:
    each: "#series"
    fields:
      flow: {at: marketEvaluationPoint.flowCommodityOption, like: flow}
