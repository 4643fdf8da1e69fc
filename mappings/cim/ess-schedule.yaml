title: Legacy ESS ScheduleMessage
extends: _series-document
only: read
match: {"#name": ScheduleMessage}
settings: {kind: schedule}
fields:
  _version: {ignore: "@DtdVersion"}
  _release: {ignore: "@DtdRelease"}
  header.id: MessageIdentification/@v
  header.revision: MessageVersion/@v
  header.created: MessageDateTime/@v
  document_type: MessageType/@v
  header.sender:
    as: cim_party
    fields:
      id: SenderIdentification/@v
      scheme: {at: SenderIdentification/@codingScheme, like: scheme}
      role: {at: SenderRole/@v, like: role}
  header.receiver:
    as: cim_party
    fields:
      id: ReceiverIdentification/@v
      scheme: {at: ReceiverIdentification/@codingScheme, like: scheme}
      role: {at: ReceiverRole/@v, like: role}
  period: {at: ScheduleTimeInterval/@v, as: ess_interval}
  series:
    each: ScheduleTimeSeries
    as: cim_series
    fields:
      id: SendersTimeSeriesIdentification/@v
      business: BusinessType/@v
      cim_product: Product/@v
      aggregation: ObjectAggregation/@v
      location: MeteringPointIdentification/@v
      labels.inDomain: InArea/@v
      labels.outDomain: OutArea/@v
      labels.inParty: InParty/@v
      labels.outParty: OutParty/@v
      unit: {at: MeasurementUnit/@v, like: unit}
      periods:
        each: Period
        fields:
          interval: {at: TimeInterval/@v, as: ess_interval, required: true}
          resolution: {at: Resolution/@v, required: true}
          points:
            rows: Interval
            fields:
              positions: {at: Pos/@v, required: true}
              quantities: Qty/@v
