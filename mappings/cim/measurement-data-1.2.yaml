title: MeasurementData 1.2, and read in 1.1
extends: _series-document
dialects: [measurement-data, MeasurementData]
valid_from: 2000-01-01
match:
  "#name": MeasurementData_MarketDocument
  "#namespace": ["https://cim4.eu/esmp/ns/measurementdatadocument/1-2", "*"]
parts:
  party:
    id: mRID
    scheme: {at: mRID/@codingScheme, like: scheme}
    role: {at: marketRole.type, like: role}
fields:
  header.id: {at: mRID, fit: 60}
  header.revision: {at: revisionNumber, default: "1"}
  document_type: {at: type, only: read}
  _type: {at: type, write: A45}
  _process: {at: process.processType, write: A16}
  header.sender: {in: Sender_MarketParticipant, use: party, as: cim_party}
  header.receiver: {in: Receiver_MarketParticipant, use: party, as: cim_party}
  header.created: createdDateTime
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
      labels.inDomain: {at: "in_Domain.mRID[@codingScheme=A01]"}
      labels.outDomain: {at: "out_Domain.mRID[@codingScheme=A01]"}
      area: {at: "domain.mRID[@codingScheme=A01]"}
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
            fields:
              positions: {at: position, required: true}
              quantities: quantity
              qualities: {at: quality, like: quality}
      unit: {at: measurement_Unit.name, like: unit}
      location: AccountingPoint/mRID
      location_scheme: AccountingPoint/mRID/@codingScheme
      flow: {at: AccountingPoint/flowCommodityOption, like: flow}
      remark: Reason[code=A95]/text
      meter_number: {at: "MeterReading/mRID[@codingScheme=NDE]", also: MeterReading/mRID}
      meter_readings:
        each: MeterReading/Readings
        fields:
          value: value
          at: {at: timeStamp, required: true}
