# Metered values, which MeasurementData holds as well. `--dialect` gives them back in their own document.
extends: _readable
settings: {codes_are_labels: false}
fields:
  series:
    fields:
      attributes:
        rest: ["*DateAndOrTime*", "original*", Reason/*, marketEvaluationPoint.settlementMethod]
