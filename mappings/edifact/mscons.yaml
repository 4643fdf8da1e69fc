title: MSCONS of any other version, read by its structure
extends: _bdew
model: series
only: read
match: {UNH/0065: MSCONS}
guide: mscons-2.4c
as: mscons_message

settings:
  # For a series that has no use case, and whose values are not actual ones. The guide says what each allows.
  by_nature: {balanced: ["13014"], delivery_note: ["13019", "13016"]}
  # For a series that has neither a use case nor a location, but one of these labels.
  by_label: {balancingArea: ["13005", "13026"], profile: ["13010"], profileFamily: ["13011"]}
  # Likewise for the products of the redispatch, which are no OBIS codes.
  by_product: {AUA: ["13022", "13023"], FPA: ["13022"], SOL: ["13021"], WID: ["13021"]}
  # Earlier versions follow other rules, so their messages are fitted to today's.
  archive_before: 2.4a
  now_gas: ["13002", "13008", "13009"]  # they once held electricity too
  # The use cases that do the business of an old one today. The first that holds all series of a location wins.
  successors:
    "13002": ["13017", "13002"]
    "13008": ["13018", "13025", "13008"]
    "13009": ["13019", "13016", "13015", "13009"]
    "13018": ["13018", "13025"]
  lists: ["13013"]  # they hold many locations, and state one version in their head
  several_locations: true  # a message that came with several stays one
  nearest_quality:  # followed on, where the use case does not have that either
    measured: sum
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
    scheme: {read_as: {"020": eic, "500": bdew, "14": gs1, "*": ""}}

rules:
  # The code list of a party from abroad. The German market's lists are the party's scheme.
  foreign_list:
    codes: {}
    read_as: {"293": "", "9": "", "332": "", "305": "", "020": "", "500": "", "14": "", "*": "*"}
    write_as: {"*": "*"}

fields:
  header.attributes.senderCodeList: {at: "SG2[NAD/3035=MS]/NAD/3055", like: foreign_list}
  header.attributes.receiverCodeList: {at: "SG2[NAD/3035=MR]/NAD/3055", like: foreign_list}
  # A list that is too long for one message comes in numbered parts.
  header.attributes.listReference: UNH/0068
  header.attributes.listPart: UNH/0070
  header.attributes.listPartMark: UNH/0073
  document_type: BGM/1001
  _document_agency: {ignore: BGM/3055}
  _original: {at: BGM/1225, fixed: "9"}
  _cancellation: {at: "BGM[1225=1]", refuse: "This message cancels another, but is not marked as 13006."}
  _offset:
    at: DTM[2005=ZZZ|735]
    refuse: This message states an offset from UTC for all its times, which the German guides do not know.
  request_id: SG1[RFF/1153=AGI]/RFF/1154
  version: {at: "SG1[RFF/1153=AGI]/DTM[2005=293]/2380+2379", as: dtm_seconds}
  header.attributes.masterDataMessage: SG1[RFF/1153=Z30]/RFF/1154
  use_case: SG1[RFF/1153=Z13]/RFF/1154
  header.contact: {in: "SG2[NAD/3035=MS]/SG4", use: contact}
  _section: {at: UNS/0081, fixed: D}
  _delivery_point: {at: "SG5/NAD[3035=DP]/3035", write: DP}
  series:
    each: SG5/SG6/SG9
    apart: true
    required: true
    as: mscons_series
    implied: [kind, direction, unit, resolution, period, nature]
    fields:
      use_case: {at: "../../../SG1[RFF/1153=Z13]/RFF/1154", only: read}
      delivery_point: ../../NAD/3035
      location: {at: "../LOC[3227=172]/3225", also: "../LOC[3227=172]/3224", default: ""}
      _location_agency: {ignore: ../LOC/3055}
      balancing_group: ../../SG6[LOC/3227=237]/LOC/3225
      labels.fromBalancingGroup: ../../SG6[LOC/3227=237]/LOC/3223
      labels.balancingArea: ../LOC[3227=107]/3225
      labels.profile: ../LOC[3227=Z04]/3225
      labels.profileFamily: ../LOC[3227=Z06]/3225
      start: {at: "../DTM[2005=163]/2380+2379", as: dtm_start}
      end: {at: "../DTM[2005=164]/2380+2379", as: dtm_end}
      step_minutes: {at: "../DTM[2005=672][2379=806]/2380", only: read}
      read_at: {at: "../DTM[2005=9][2379=303|304|203|204]/2380+2379", as: dtm_start, only: read}
      read_on: {at: "../DTM[2005=9][2379=102]/2380", as: dtm_date, only: read}
      balancing_month: {at: "../DTM[2005=492]/2380+2379", as: dtm_month}
      version: {at: "../DTM[2005=293]/2380+2379", as: dtm_seconds}
      labels.validFrom: {at: "../DTM[2005=157]/2380+2379", as: dtm_month}
      meter_number: ../SG7[RFF/1153=MG]/RFF/1154
      configuration_id: ../SG7[RFF/1153=AGK]/RFF/1154
      labels.seriesType: ../SG8/CCI[7059=15]/7037
      position: ./LIN/1082
      product: PIA[4347=5]/7140
      product_list: PIA[4347=5]/7143
      _product_agency: {ignore: PIA/3055}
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
            implied: [counts_when_read]
            fields:
              read_at: {at: "DTM[2005=9][2379=303|304|203|204]/2380+2379", as: dtm}
              read_on: {at: "DTM[2005=9][2379=102]/2380", as: dtm_date}
              used_at: {at: "DTM[2005=7]/2380+2379", as: dtm}
              changed_at: {at: "DTM[2005=60]/2380+2379", as: dtm}
              month: {at: "DTM[2005=306][2379=610]/2380+2379", as: dtm_month}
              day: {at: "DTM[2005=306][2379=102]/2380", as: dtm_date}
              statuses:
                each: STS
                fields:
                  category: {at: "9015", required: true}
                  code: "4405"
                  reason: "9013"

# Rules of release 0.1.0. Each applies only to a file that changes it.
former:
  fields/_delivery_point: {at: SG5/NAD/3035, write: DP, instead_of: fields/series/fields/delivery_point}
  fields/series/fields/_location: {at: "../LOC[3227=172]/3227", write: "172"}
  fields/series/fields/_position: {at: LIN/1082, derived: index}
