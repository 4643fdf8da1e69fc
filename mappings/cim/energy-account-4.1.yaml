title: EnergyAccount 4.1, and read from 4.0 on
extends: _series-document
dialects: [energy-account, EnergyAccount]
valid_from: 2000-01-01
as_sent: true
match:
  "#name": EnergyAccount_MarketDocument
  "#namespace": ["urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:4:1", "*"]
when:
  header.sender: "*"
  header.receiver: "*"
  series.kind: sum
  series.area: "*"
  series.unit: "*"
  series.direction: [consumption, generation, withdrawal, feed_in]
  series.values.quantities: "*"
settings:
  kind: sum
  missing: gap
  other_value: consumption
  # For other business types, such as an imbalance, the two sides are only "in" and "out".
  directed: [A07, A09, A15, A64, A65, A77, A78, A79, A80, A93, A94]
  natures: {A12: balanced}
  process_natures: {A06: ~}
  document_order: >-
    mRID revisionNumber type docStatus process.processType process.classificationType sender_MarketParticipant.mRID
    sender_MarketParticipant.marketRole.type receiver_MarketParticipant.mRID receiver_MarketParticipant.marketRole.type
    createdDateTime period.timeInterval domain.mRID(@codingScheme) TimeSeries
  order: >-
    mRID businessType product objectAggregation curveType area_Domain.mRID marketParticipant.mRID marketAgreement.mRID
    measurement_Unit.name currency_Unit.name marketEvaluationPoint.mRID Period
fields:
  header.id: {at: mRID, fit: 60}
  header.revision: {at: revisionNumber, default: "1"}
  document_type: type
  _type: {at: type, write: A11}
  status: {like: status}
  final: {at: ./docStatus/value, codes: {A02: true, A01: false}, read_as: {"*": ""}}  # where `status` is not written
  process: process.processType
  _process: {at: process.processType, write: A05}
  header.attributes.classification: process.classificationType
  _classification: {at: process.classificationType, write: A02}
  header.sender: {use: sender, as: cim_party, required: write}
  header.receiver: {use: receiver, as: cim_party, required: write}
  header.created: createdDateTime
  period: {in: period.timeInterval, use: interval}
  header.attributes: {rest: domain.mRID}
  series:
    each: TimeSeries
    required: true
    as: cim_series
    implied: [kind, direction, flow, resolution, period]
    fields:
      id: {at: mRID, required: true}
      business: {at: businessType, default: A14}
      cim_product: {at: product, default: "8716867000030"}
      aggregation: objectAggregation
      _aggregation: {at: objectAggregation, write: A03}
      curve: {like: curve}
      area: {at: area_Domain.mRID, required: write}
      area_scheme: area_Domain.mRID/@codingScheme
      _area_scheme: {at: area_Domain.mRID/@codingScheme, write: A01}
      balancing_group: {at: marketParticipant.mRID, also: MarketParticipant/mRID}
      group_scheme: {at: marketParticipant.mRID/@codingScheme, also: MarketParticipant/mRID/@codingScheme}
      unit: {at: measurement_Unit.name, also: measure_Unit.name, like: unit, required: true}
      currency: currency_Unit.name
      location: marketEvaluationPoint.mRID
      location_scheme: marketEvaluationPoint.mRID/@codingScheme
      periods:
        each: Period
        use: period
        fields:
          points:
            required: true
            fields:
              quantities: in_Quantity.quantity
              qualities: {at: in_Quantity.quality, like: quality}
              others: {at: out_Quantity.quantity, as: quantity}
              other_qualities: {at: out_Quantity.quality, like: quality}
              extras: {rest: [price.amount, Reason/*]}
      labels: {rest: marketAgreement.mRID}
