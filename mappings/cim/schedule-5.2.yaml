title: Schedule 5.2, and read from 5.0 on
extends: _series-document
dialects: [schedule, Schedule]
valid_from: 2000-01-01
match:
  "#name": Schedule_MarketDocument
  "#namespace": ["urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2", "*"]
when: {series.kind: schedule, header.sender: "*", header.receiver: "*"}
settings: {kind: schedule, missing: gap}
fields:
  header.id: {at: mRID, fit: 60}
  header.revision: {at: revisionNumber, default: "1"}
  document_type: {at: type, only: read}
  _type: {at: type, write: A01}
  _process: {at: process.processType, write: A01}
  _classification: {at: process.classificationType, write: A01}
  header.sender: {use: sender, as: cim_party, required: write}
  header.receiver: {use: receiver, as: cim_party, required: write}
  header.created: createdDateTime
  period: {in: schedule_Time_Period.timeInterval, use: interval}
  area: {at: domain.mRID, required: write}
  _area_scheme: {at: domain.mRID/@codingScheme, write: A01}
  series:
    each: TimeSeries
    as: cim_series
    implied: [kind, direction, flow, resolution, period, area]
    fields:
      id: {at: mRID, required: true}
      _version: {at: version, write: "1"}
      business: {at: businessType, default: A02}
      cim_product: {at: product, default: "8716867000016"}
      aggregation: {at: objectAggregation, default: A01}
      labels.inDomain: in_Domain.mRID[@codingScheme=A01]
      labels.outDomain: out_Domain.mRID[@codingScheme=A01]
      location: marketEvaluationPoint.mRID
      location_scheme: marketEvaluationPoint.mRID/@codingScheme
      labels.inParty: in_MarketParticipant.mRID[@codingScheme=A01]
      labels.outParty: out_MarketParticipant.mRID[@codingScheme=A01]
      unit: {at: measurement_Unit.name, like: unit, required: true}
      curve: {like: curve}
      periods: {each: Period, use: period}
      remark: Reason[code=A95]/text
