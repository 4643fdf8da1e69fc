title: MSCONS of any other version, read by its structure
extends: _bdew
model: series
only: read
match: {UNH/0065: MSCONS}
guide: mscons-2.4c
as: mscons_message

settings:
  # On writing, a series takes the first use case of its kind that fits its location.
  use_cases:
    "13018": {kind: profile, locations: [melo, nelo], document: "7", application: TL, period: true, reasons: true,
              qualities: [measured, substitute, provisional]}
    "13025": {kind: profile, document: Z48, application: TL, period: true, reasons: true,
              qualities: [measured, substitute, provisional]}
    "13003": {kind: sum, document: Z39, application: TL, qualities: [measured, substitute, sum, provisional, missing]}
    "13017": {kind: reading, document: "7", application: VL, reasons: true, qualities: [measured, substitute, provisional]}
    "13019": {kind: amount, document: "7", application: EM, reasons: true, qualities: [measured, substitute, delivery_note]}
  now_gas: ["13008", "13002"]  # electricity in old archives
  nearest_quality:
    validated: measured
    unspecified: measured
    delivered: measured
    calculated: measured
    sum: measured
    adjusted: substitute
    estimated: substitute
    forecast: provisional
    proposed: provisional
    incomplete: provisional

parts:
  party:
    scheme: {read_as: {"020": eic, "500": bdew, "14": gs1}}

fields:
  document_type: BGM/1001
  _original: {at: BGM/1225, fixed: "9"}
  _cancellation: {at: "BGM[1225=1]", refuse: "This message cancels another, but is not marked as 13006."}
  request_id: SG1[RFF/1153=AGI]/RFF/1154
  use_case: SG1[RFF/1153=Z13]/RFF/1154
  header.contact: {in: "SG2[NAD/3035=MS]/SG4", use: contact}
  _section: {at: UNS/0081, fixed: D}
  _delivery_point: {at: SG5/NAD/3035, write: DP}
  series:
    each: SG5/SG6/SG9
    required: true
    as: mscons_series
    implied: [kind, direction, unit, resolution, period]
    fields:
      use_case: {at: "../../../SG1[RFF/1153=Z13]/RFF/1154", only: read}
      _location: {at: "../LOC[3227=172]/3227", write: "172"}
      location: {at: "../LOC[3227=172]/3225", also: "../LOC[3227=172]/3224"}
      balancing_group: {at: "../../SG6/LOC[3227=237]/3225", only: read}
      labels.profile: {at: "../LOC[3227=Z04|Z06]/3225", only: read}
      start: {at: "../DTM[2005=163]/2380+2379", as: dtm_start}
      end: {at: "../DTM[2005=164]/2380+2379", as: dtm_end}
      step_minutes: {at: "../DTM[2005=672][2379=806]/2380", only: read}
      read_at: {at: "../DTM[2005=9]/2380+2379", as: dtm_start, only: read}
      balancing_month: {at: "../DTM[2005=492]/2380+2379", as: dtm_month}
      version: {at: "../DTM[2005=293]/2380+2379", as: dtm_seconds}
      meter_number: ../SG7[RFF/1153=MG]/RFF/1154
      configuration_id: ../SG7[RFF/1153=AGK]/RFF/1154
      labels.seriesType: ../SG8/CCI[7059=15]/7037
      _position: {at: LIN/1082, derived: index}
      product: PIA[4347=5]/7140
      product_list: PIA[4347=5]/7143
      values:
        rows: SG10
        required: true
        implied: [positions]
        fields:
          qualities:
            at: QTY/6063
            required: true
            codes:
              "220": measured
              "67": substitute
              Z18: provisional
              "79": sum
              Z30: missing
              Z31: delivery_note
              Z47: price_cap_basis
              "187": forecast
              "201": proposed
              "20": unusable
              "46": delivered
            read_as: {"99": estimated}
          quantities: {at: QTY/6060, required: true, default: "0"}  # only beside Z30, missing
          units:
            at: QTY/6411
            codes: {KWH: KWH, MWH: MWH, KWT: KW, MAW: MW, K3: KVARH, KVR: KVAR, MTQ: M3, D54: W/M2, MTS: M/S}
          starts: {at: "DTM[2005=163]/2380+2379", as: dtm_start}
          ends: {at: "DTM[2005=164]/2380+2379", as: dtm_end}
          details:
            fields:
              read_at: {at: "DTM[2005=9]/2380+2379", as: dtm}
              used_at: {at: "DTM[2005=7]/2380+2379", as: dtm}
              changed_at: {at: "DTM[2005=60]/2380+2379", as: dtm}
              month: {at: "DTM[2005=306]/2380+2379", as: dtm_month}
              statuses:
                each: STS
                fields:
                  category: {at: "9015", required: true}
                  code: "4405"
                  reason: "9013"
