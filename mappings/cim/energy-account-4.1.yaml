title: EnergyAccount 4.1, and read in 4.0 and 4.2
extends: _series-document
dialects: [energy-account, EnergyAccount]
valid_from: 2000-01-01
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
settings: {kind: sum, other_value: consumption, missing: gap}
fields:
  header.id: {at: mRID, fit: 60}
  header.revision: {at: revisionNumber, default: "1"}
  document_type: {at: type, only: read}
  _type: {at: type, write: A11}
  final: {at: docStatus/value, codes: {A02: true, A01: false}, read_as: {"*": ""}}
  _process: {at: process.processType, write: A05}
  _classification: {at: process.classificationType, write: A02}
  header.sender: {use: sender, as: cim_party, required: write}
  header.receiver: {use: receiver, as: cim_party, required: write}
  header.created: createdDateTime
  period: {in: period.timeInterval, use: interval}
  series:
    each: TimeSeries
    required: true
    as: cim_series
    implied: [kind, direction, flow, resolution, period, aggregation]
    fields:
      id: {at: mRID, required: true}
      business: {at: businessType, default: A14}
      cim_product: {at: product, default: "8716867000030"}
      _aggregation: {at: objectAggregation, write: A03}
      curve: {like: curve}
      area: {at: area_Domain.mRID, required: write}
      _area_scheme: {at: area_Domain.mRID/@codingScheme, write: A01}
      balancing_group: {at: marketParticipant.mRID, also: MarketParticipant/mRID}
      group_scheme: marketParticipant.mRID/@codingScheme
      unit: {at: measurement_Unit.name, also: measure_Unit.name, like: unit, required: true}
      location: marketEvaluationPoint.mRID
      location_scheme: marketEvaluationPoint.mRID/@codingScheme
      periods:
        each: Period
        use: period
        fields:
          points:
            fields:
              quantities: in_Quantity.quantity
              qualities: {at: in_Quantity.quality, like: quality}
              others: {at: out_Quantity.quantity, as: quantity}
              other_qualities: {at: out_Quantity.quality, like: quality}
