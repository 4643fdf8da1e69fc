title: MeasurementData 1.2, and read in 1.1
extends: _series-document
dialects: [measurement-data, MeasurementData]
valid_from: 2000-01-01
as_sent: true
match:
  "#name": MeasurementData_MarketDocument
  "#namespace": ["https://cim4.eu/esmp/ns/measurementdatadocument/1-2", "*"]
settings:
  point_remarks: [Reason*, delta_Quantity.quantity]
  document_order: >-
    mRID revisionNumber type process.processType Sender_MarketParticipant Receiver_MarketParticipant createdDateTime
    domain.mRID(@codingScheme) Period TimeSeries
  order: >-
    mRID businessType product objectAggregation name curveType in_Domain.mRID out_Domain.mRID domain.mRID
    original_MarketDocument.mRID marketAgreement.mRID marketAgreement.type AccountingPointParty_MarketParticipant(mRID)
    Period originalTransaction_Series.mRID measurement_Unit.name registration_DateAndOrTime.dateTime
    AccountingPoint(mRID) Reason MeterReading(mRID) flowDirection.direction ExchangePoint(mRID(@codingScheme))
    RegisteredResource(mRID(@codingScheme))
parts:
  party:
    id: mRID
    scheme: {at: mRID/@codingScheme, like: scheme}
    role: {at: marketRole.type, like: role}
fields:
  header.id: {at: mRID, fit: 60}
  header.revision: {at: revisionNumber, default: "1"}
  document_type: type
  _type: {at: type, write: A45}
  process: process.processType
  _process: {at: process.processType, write: A16}
  header.sender: {in: Sender_MarketParticipant, use: party, as: cim_party}
  header.receiver: {in: Receiver_MarketParticipant, use: party, as: cim_party}
  header.created: createdDateTime
  header.attributes: {rest: domain.mRID}
  status: {like: status, only: read}
  period: {in: Period/timeInterval, use: interval}
  series:
    each: TimeSeries
    as: cim_series
    implied: [kind, direction, resolution, period]
    fields:
      id: {at: mRID, required: true}
      business: businessType
      cim_product: product
      aggregation: objectAggregation
      product: name
      curve: {like: curve}
      labels.inDomain: {at: "in_Domain.mRID[@codingScheme=A01]", also: in_Domain.mRID}
      labels.outDomain: {at: "out_Domain.mRID[@codingScheme=A01]", also: out_Domain.mRID}
      area: {at: "domain.mRID[@codingScheme=A01]", also: domain.mRID}
      balancing_group: AccountingPointParty_MarketParticipant/mRID
      group_scheme: AccountingPointParty_MarketParticipant/mRID/@codingScheme
      periods:
        each: Period
        required: true
        fields:
          resolution: {at: resolution, required: true}
          interval: {in: timeInterval, use: interval, required: true}
          points:
            rows: Point
            required: true
            fields:
              positions: {at: position, required: true}
              quantities: quantity
              qualities: {at: quality, like: quality}
              extras: {rest: [delta_Quantity.quantity, Reason/*]}
          extras: {rest: Reason/*}
      unit: {at: measurement_Unit.name, like: unit}
      location: AccountingPoint/mRID
      location_scheme: AccountingPoint/mRID/@codingScheme
      flow: {at: AccountingPoint/flowCommodityOption, like: flow}
      remark: Reason[code=A95]/text
      meter_number: {at: "MeterReading/mRID[@codingScheme=NDE]", also: MeterReading/mRID}
      meter_readings:
        each: MeterReading/Readings
        fields:
          position: position
          value: value
          at: {at: timeStamp, required: true}
          extras: {rest: [touTierName, valueMissing]}
      labels.flowDirection: flowDirection.direction
      labels: {rest: [marketAgreement.mRID, marketAgreement.type, ExchangePoint/mRID, RegisteredResource/mRID]}
      attributes:
        rest: [original_MarketDocument.mRID, originalTransaction_Series.mRID, registration_DateAndOrTime.dateTime,
               AccountingPointParty_MarketParticipant/marketRole.type, AccountingPoint/connectionCategory,
               AccountingPoint/usagePointLocation.geoInfoReference, Reason/*]
