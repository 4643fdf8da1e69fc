# The common shape of the documents with time series, in the order of their schemas.
extends: _cim
model: series
transactions: series
as: cim_message
implied: [use_case, area, final]
settings:
  # What a document's type, or else its process, says of its values.
  natures: {A01: schedule, A02: schedule, A03: schedule, A04: schedule, A05: schedule, A06: schedule, A09: schedule,
            A14: schedule, A15: schedule, A30: schedule, A55: schedule, A56: schedule, A57: schedule, A58: schedule,
            A28: schedule, A67: schedule, B02: schedule, B16: schedule, B17: schedule, B26: schedule, B27: schedule,
            A69: forecast, A70: forecast, A71: forecast, B14: forecast, B39: forecast}
  forecast_processes: [A14, A01, A31, A32, A33, A45]
  process_natures: {A02: schedule, A12: schedule, A17: schedule, A18: schedule, A19: schedule, A40: schedule, A06: balanced}
rules:
  unit:
    codes: {KWH: KWH, MWH: MWH, GWH: GWH, KWT: KW, MAW: MW, WTT: W, KVR: KVAR, MAR: MVAR, MAH: MVARH, MTQ: M3, MTS: M/S}
    read_as: {K3: KVARH, A90: GW, D54: W/M2, "*": "*"}
  quality:
    codes: {A04: measured, A03: substitute, A01: adjusted, A02: missing, A05: incomplete, A06: calculated, A07: provisional}
    read_as: {E01: measured, D01: calculated, "56": estimated, "36": adjusted}
    write_as: {unspecified: "", validated: A04, delivered: A04, delivery_note: A04, price_cap_basis: A04, sum: A06,
               estimated: A03, forecast: A03, proposed: A07}
  curve: {at: curveType, codes: {A01: points, A03: blocks}}
  flow: {codes: {E17: consumption, E18: generation}, read_as: {E20: exchange, "*": ""}}
  status:
    at: docStatus/value
    codes: {A01: intermediate, A02: final, A09: cancelled, A13: withdrawn}
    read_as: {A34: cancelled, A75: cancelled, "*": "*"}
    write_as: {"*": "*"}
parts:
  period:
    interval: {in: timeInterval, use: interval, required: true}
    resolution: {at: resolution, required: true}
    points:
      rows: Point
      fields:
        positions: {at: position, required: true}
        quantities: quantity
        extras: {rest: Reason/*}
