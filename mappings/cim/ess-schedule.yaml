title: Legacy ESS ScheduleMessage
extends: _series-document
match: {"#name": ScheduleMessage}
settings: {kind: schedule, check_schedule: true, only_as_sent: true}
fields:
  header.attributes.DtdVersion: "@DtdVersion"
  header.attributes.DtdRelease: "@DtdRelease"
  header.id: MessageIdentification/@v
  header.revision: MessageVersion/@v
  header.created: MessageDateTime/@v
  document_type: MessageType/@v
  process: ProcessType/@v
  header.attributes.classification: ScheduleClassificationType/@v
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
  header.attributes.domain.mRID: Domain/@v
  header.attributes: {rest: [Subject*/@v, MatchingPeriod/@v]}
  series:
    each: ScheduleTimeSeries
    as: cim_series
    implied: [kind, direction, resolution, period, location_scheme]
    fields:
      id: SendersTimeSeriesIdentification/@v
      revision: SendersTimeSeriesVersion/@v
      business: BusinessType/@v
      cim_product: Product/@v
      aggregation: ObjectAggregation/@v
      location: MeteringPointIdentification/@v
      labels.inDomain: InArea/@v
      labels.outDomain: OutArea/@v
      labels.inParty: InParty/@v
      labels.outParty: OutParty/@v
      labels.marketAgreement.type: CapacityContractType/@v
      labels.marketAgreement.mRID: CapacityAgreementIdentification/@v
      unit: {at: MeasurementUnit/@v, like: unit}
      periods:
        each: Period
        fields:
          interval: {at: TimeInterval/@v, as: ess_interval, required: true}
          resolution: {at: Resolution/@v, required: true}
          points:
            rows: Interval
            required: true
            fields:
              positions: {at: Pos/@v, required: true}
              quantities: Qty/@v
