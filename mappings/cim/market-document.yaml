title: Any IEC 62325 document with periods and points
extends: _series-document
as_sent: true
match: {"#points": "*"}
settings:
  kind: other
  codes_are_labels: true
  beyond_period: warn
  only_as_sent: true
fields:
  header.id: mRID
  header.revision: revisionNumber
  header.created: createdDateTime
  header.sender: {use: sender, as: cim_party}
  header.receiver: {use: receiver, as: cim_party}
  header.attributes: {rest: "*"}
  document_type: type
  process: process.processType
  status: {like: status}
  period:
    in: period.timeInterval
    also: [time_Period.timeInterval, schedule_Time_Period.timeInterval, schedule_Period.timeInterval,
           activation_Time_Period.timeInterval, reserveBid_Period.timeInterval, unavailability_Time_Period.timeInterval]
    use: interval
  series:
    each: "#series"
    as: cim_series
    implied: [kind, direction, resolution, period, area, location_scheme]
    fields:
      id: mRID
      revision: version
      document_type: {at: ../type, only: read}
      process: {at: ../process.processType, only: read}
      business: businessType
      cim_product: product
      product: name
      aggregation: objectAggregation
      curve: {like: curve, codes: {A02: instants, A04: breakpoints, A05: steps}}
      location: marketEvaluationPoint.mRID
      labels.inDomain: in_Domain.mRID
      labels.outDomain: out_Domain.mRID
      labels.inParty: in_MarketParticipant.mRID
      labels.outParty: out_MarketParticipant.mRID
      labels.flowDirection: flowDirection.direction
      labels.psrType:
        at: MktPSRType/psrType
        also: [mktPSRType.psrType, production_RegisteredResource.pSRType.psrType]
      labels.resource: {at: registeredResource.mRID, also: production_RegisteredResource.mRID}
      unit:
        like: unit
        at: measurement_Unit.name
        also: [measure_Unit.name, quantity_Measure_Unit.name, quantity_Measurement_Unit.name,
               capacity_Measure_Unit.name, capacity_Measurement_Unit.name, energy_Measurement_Unit.name]
      currency: currency_Unit.name
      price_unit: {at: price_Measure_Unit.name, also: price_Measurement_Unit.name}
      energy_price_unit: {at: energyPrice_Measure_Unit.name, also: energyPrice_Measurement_Unit.name}
      _cancelled: {at: "#periods/../cancelledTS[.=A01]", refuse: "This series has values, but is marked as cancelled."}
      periods:
        each: "#periods"
        use: period
        fields:
          points: {fields: {qualities: {at: quality, like: quality}, extras: {rest: "*"}}}
          extras: {rest: "*"}
      # Times and references differ from one delivery to the next, and so tell no series apart.
      attributes: {rest: ["*DateAndOrTime*", "*DateTime", "original*Series.mRID", "original_MarketDocument.*"]}
      labels: {rest: "*"}
