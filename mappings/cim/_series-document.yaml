# The common shape of the documents with time series, in the order of their schemas.
extends: _cim
model: series
transactions: series
as: cim_message
implied: [use_case, area, final]
rules:
  unit:
    codes: {KWH: KWH, MWH: MWH, GWH: GWH, KWT: KW, MAW: MW, WTT: W, KVR: KVAR, MAR: MVAR, MAH: MVARH, MTQ: M3, MTS: M/S}
    read_as: {K3: KVARH, "*": "*"}
  quality:
    codes: {A04: measured, A03: substitute, A01: adjusted, A02: missing, A05: incomplete, A06: calculated, A07: provisional}
    read_as: {E01: measured, D01: calculated, "56": estimated, "36": adjusted}
    write_as: {unspecified: "", validated: A04, delivered: A04, delivery_note: A04, price_cap_basis: A04, sum: A06,
               estimated: A03, forecast: A03, proposed: A07}
  curve: {at: curveType, codes: {A01: points, A03: blocks}}
  flow: {codes: {E17: consumption, E18: generation}, read_as: {E20: exchange, "*": ""}}
parts:
  period:
    interval: {in: timeInterval, use: interval, required: true}
    resolution: {at: resolution, required: true}
    points:
      rows: Point
      fields:
        positions: {at: position, required: true}
        quantities: quantity
