title: Meter readings of the time-series API
extends: _series
valid_from: 2000-01-01
match: {values/timestamp: "*"}
when: {series.kind: reading}
as: json_registers
fields:
  header.id: messageId
  header.created: measurementDate
  header.sender: {in: sender, use: party, implied: [scheme]}
  header.receiver: {in: receiver, use: party, implied: [scheme]}
  series:
    each: .
    as: json_readings
    implied: [kind, unit, product, direction]
    fields:
      location: meteringPointId  # the API has it in the URL
      meter_number: meterNumber
      configuration_id: configurationId
      values:
        rows: values
        required: true
        fields:
          starts: {at: timestamp, required: true}
          quantities: value
          units: {at: unit, codes: {KWH: KWH, MWH: MWH, KVARH: KVARH, M3: M3, KG: KG}}
          qualities: {like: quality}
          products: obisCode
      is_reading: metadata/marktgate/readings  # although an OBIS code is that of a profile
