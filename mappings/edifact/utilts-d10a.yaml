title: The UTILTS D:10A dialect of the time-series specification
extends: _bdew
guide: utilts-10A
model: series
dialects: [d10a, D10A, "D:10A", utilts]
match: {UNH/0065: UTILTS, UNH/0052: D, UNH/0054: 10A, UNH/0051: UN}
implied: [document_type]
fields:
  _document: {at: BGM/1001, fixed: E40}
  _original: {at: BGM/1225, fixed: "9"}
  header.created: {as: dtm_utc_stamp}
  header.receiver: {in: "SG2[NAD/3035=NE|MR]/NAD"}
  series:
    each: SG5
    required: true
    as: utilts_series
    implied: [kind, unit, direction, product, resolution, period, nature]
    fields:
      location: {at: "IDE[7495=24]/7402", required: true}
      values:
        rows: SG8
        required: true
        fields:
          positions: {at: SEQ/1050, as: integer}
          starts: {at: "DTM[2005=163]/2380+2379", as: dtm_utc, required: true}
          ends: {at: "DTM[2005=164]/2380+2379", as: dtm_utc, required: true}
          qualities:
            at: QTY/6063
            required: true
            codes: {"220": measured, "67": substitute, Z18: provisional, "79": sum, Z30: missing, "187": forecast,
                    "20": unusable, "99": estimated}
            write_as: {validated: "220", unspecified: "220", calculated: "220", delivered: "220", adjusted: "67",
                       incomplete: Z18, proposed: Z18}
          quantities: {at: QTY/6060, required: true, default: "0"}  # only beside Z30, missing
          units: {at: QTY/6411, codes: {KWH: KWH, MWH: MWH, KWT: KW, MAW: MW, K3: KVARH}}
