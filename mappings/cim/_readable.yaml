# Reads any of the documents that are never written; each adds what is its own.
extends: _series-document
fields:
  header.id: mRID
  header.revision: revisionNumber
  header.created: createdDateTime
  header.sender: {use: sender, as: cim_party}
  header.receiver: {use: receiver, as: cim_party}
  document_type: type
  _process: {ignore: process.processType}
  period: {in: period.timeInterval, also: time_Period.timeInterval, use: interval}
  series:
    each: TimeSeries
    as: cim_series
    fields:
      id: mRID
      document_type: ../type
      process: ../process.processType
      business: businessType
      cim_product: product
      aggregation: objectAggregation
      curve: {like: curve}
      location: marketEvaluationPoint.mRID
      labels.inDomain: in_Domain.mRID
      labels.outDomain: out_Domain.mRID
      labels.flowDirection: flowDirection.direction
      unit:
        like: unit
        at: measurement_Unit.name
        also: [measure_Unit.name, quantity_Measure_Unit.name, quantity_Measurement_Unit.name]
      periods:
        each: Period
        use: period
        fields: {points: {fields: {qualities: {at: quality, like: quality}}}}
