title: Acknowledgement 8.1, and read in any version
extends: _cim
model: acknowledgement
dialects: ["8.1"]
valid_from: 2000-01-01
as_sent: true
match:
  "#name": Acknowledgement_MarketDocument
  "#namespace": ["urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1", "*"]
as: cim_acknowledgement
settings: {id_length: 60, roles: [MSB, NB, LF, BKV, UENB, BIKO, A32, A33]}
parts:
  reason: {code: {at: code, required: true}, text: text}
  faulty_period:
    interval: {in: timeInterval, use: interval}
    reasons: {each: Reason, use: reason}
  rejected:
    id: mRID
    revision: version
    periods: {each: InError_Period, use: faulty_period}
    reasons: {each: Reason, use: reason}
fields:
  header.id: {at: mRID, fit: 60}
  header.created: createdDateTime
  header.sender: {use: sender, as: cim_party}
  header.receiver: {use: receiver, as: cim_party}
  original.id: received_MarketDocument.mRID
  original.revision: received_MarketDocument.revisionNumber
  header.attributes.received_type: received_MarketDocument.type
  header.attributes.received_process: received_MarketDocument.process.processType
  header.attributes.received_title: received_MarketDocument.title
  original.created: received_MarketDocument.createdDateTime
  rejected:
    each: Rejected_TimeSeries
    fields:
      id: mRID
      revision: version
      periods: {each: InError_Period, use: faulty_period}
      reasons: {each: Reason, use: reason}
  reasons: {each: Reason, use: reason, required: true}
  periods: {each: InError_Period, use: faulty_period}
  rejected_series: {each: Rejected_Series, use: rejected}
  rejected_records: {each: Rejected_MktActivityRecord, use: rejected}
# Rules of release 0.1.0. Each applies only to a file that changes it.
former:
  fields/period_reasons: {each: InError_Period/Reason, use: reason}
  fields/rejected/fields/period_reasons: {each: InError_Period/Reason, use: reason}
