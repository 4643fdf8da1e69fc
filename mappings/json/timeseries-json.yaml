title: Submission of the time-series API
extends: _series
valid_from: 2000-01-01
match: {timeSeries: "*"}
transactions: series
fields:
  header.id: messageId
  header.created: messageDate
  header.sender: {in: sender, use: party, implied: [scheme]}
  header.receiver: {in: receiver, use: party, implied: [scheme]}
  _paging: {ignore: pagination}
  _count: {ignore: totalCount}
  series:
    each: timeSeries
    required: true
    as: json_series
    implied: [kind]
    fields:
      id: timeSeriesId
      location: marketLocationId
      metering_point: {at: meteringPointId, also: [meteringPoint/id, meteringPoint/meteringPointId]}
      meter_location: meterLocationId
      balancing_group: balancingGroupId
      product: {at: obisCode, also: meteringPoint/obisCode}
      direction:
        at: measurementType
        codes: {CONSUMPTION: consumption, GENERATION: generation, FEED_IN: feed_in, WITHDRAWAL: withdrawal,
                EXCHANGE: exchange, CALCULATED: calculated}
        read_as: {PRODUCTION: generation}
      unit:
        at: unit
        codes: {KWH: KWH, MWH: MWH, KW: KW, MW: MW, KVARH: KVARH, MVARH: MVARH, KVAR: KVAR, MVAR: MVAR, M3: M3,
                W/M2: W/M2, M/S: M/S, K/H: K/H, KG: KG, KWH/M3: KWH/M3, KG/M3: KG/M3, MG/M3: MG/M3, CEL: CEL,
                BAR: BAR, MOL%: MOL%, KJ/MOL: KJ/MOL, T/GJ: T/GJ}
        read_as: {kWh: KWH, MWh: MWH, kW: KW, kwh: KWH}
      resolution: resolution
      period:
        in: period
        fields:
          start: {at: start, required: true}
          end: {at: end, as: end_timestamp, required: true}
      values:
        rows: intervals
        required: true
        fields:
          positions: position
          starts: start
          ends: end
          quantities: quantity
          qualities: {like: quality}
          states:
            at: status
            codes: {CONFIRMED: confirmed, ESTIMATED: estimated, PRELIMINARY: preliminary, CORRECTED: corrected}
      labels.meteringMethod: metadata/meteringMethod
      labels.tariffStage: metadata/tariffStage
      labels.profileType: metadata/profileType
      labels.businessProcess: metadata/businessProcess
      metadata_product: metadata/obisCode
      # What tells series apart in other formats, and has no member in the API.
      nature:
        at: metadata/marktgate/nature
        codes: {forecast: forecast, schedule: schedule, balanced: balanced, delivery_note: delivery_note,
                standard_profile: standard_profile, other: other}
        read_as: {actual: actual}
        write_as: {actual: ""}
      area: metadata/marktgate/area
      meter_number: metadata/marktgate/meterNumber
      configuration_id: metadata/marktgate/configurationId
      balancing_month: metadata/marktgate/balancingMonth
      version: metadata/marktgate/version
      revision: metadata/marktgate/revision
      is_exact: metadata/marktgate/exact  # more than six decimals
      is_unlocated: metadata/marktgate/noLocation
      labels: {members: metadata/marktgate/labels}
      metadata: {others: metadata, as: json_scalar}
