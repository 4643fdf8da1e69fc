title: Schedule 5.2, and read from 5.0 on
extends: _series-document
dialects: [schedule, Schedule]
valid_from: 2000-01-01
as_sent: true
match:
  "#name": Schedule_MarketDocument
  "#namespace": ["urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2", "*"]
when: {series.kind: schedule, header.sender: "*", header.receiver: "*"}
settings:
  kind: schedule
  missing: gap
  check_schedule: true
  document_order: >-
    mRID revisionNumber type process.processType process.classificationType sender_MarketParticipant.mRID
    sender_MarketParticipant.marketRole.type receiver_MarketParticipant.mRID receiver_MarketParticipant.marketRole.type
    createdDateTime schedule_Time_Period.timeInterval domain.mRID subject_MarketParticipant.mRID(@codingScheme)
    subject_MarketParticipant.marketRole.type matching_Time_Period.timeInterval(start end) TimeSeries
  order: >-
    mRID version businessType product objectAggregation in_Domain.mRID out_Domain.mRID marketEvaluationPoint.mRID
    in_MarketParticipant.mRID out_MarketParticipant.mRID marketAgreement.type marketAgreement.mRID
    connectingLine_RegisteredResource.mRID(@codingScheme) measurement_Unit.name curveType Period Reason
fields:
  header.id: {at: mRID, fit: 60}
  header.revision: {at: revisionNumber, default: "1"}
  document_type: type
  _type: {at: type, write: A01}
  process: process.processType
  _process: {at: process.processType, write: A01}
  header.attributes.classification: process.classificationType
  _classification: {at: process.classificationType, write: A01}
  header.sender: {use: sender, as: cim_party, required: write}
  header.receiver: {use: receiver, as: cim_party, required: write}
  header.created: createdDateTime
  period: {in: schedule_Time_Period.timeInterval, use: interval}
  area: {at: domain.mRID, required: write}
  area_scheme: domain.mRID/@codingScheme
  _area_scheme: {at: domain.mRID/@codingScheme, write: A01}
  header.attributes: {rest: [domain.mRID, subject_MarketParticipant.*, matching_Time_Period.timeInterval/*]}
  status: {like: status, only: read}
  series:
    each: TimeSeries
    as: cim_series
    implied: [kind, direction, flow, resolution, period, area]
    fields:
      id: {at: mRID, required: true}
      revision: version
      _version: {at: version, write: "1"}
      business: {at: businessType, default: A02}
      cim_product: {at: product, default: "8716867000016"}
      aggregation: {at: objectAggregation, default: A01}
      labels.inDomain: {at: "in_Domain.mRID[@codingScheme=A01]", also: in_Domain.mRID}
      labels.outDomain: {at: "out_Domain.mRID[@codingScheme=A01]", also: out_Domain.mRID}
      location: marketEvaluationPoint.mRID
      location_scheme: marketEvaluationPoint.mRID/@codingScheme
      labels.inParty: {at: "in_MarketParticipant.mRID[@codingScheme=A01]", also: in_MarketParticipant.mRID}
      labels.outParty: {at: "out_MarketParticipant.mRID[@codingScheme=A01]", also: out_MarketParticipant.mRID}
      unit: {at: measurement_Unit.name, like: unit, required: true}
      curve: {like: curve}
      periods: {each: Period, use: period, fields: {points: {required: true}}}
      remark: Reason[code=A95]/text
      labels: {rest: [marketAgreement.type, marketAgreement.mRID, connectingLine_RegisteredResource.mRID]}
      attributes: {rest: Reason/*}
