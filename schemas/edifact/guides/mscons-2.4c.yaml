# MIG 2.4c, AHB 3.1f and the list of OBIS codes 2.5c. The notation is in docs/rules.md.
# [n] is the AHB's number of a condition. What depends on a party's market role is allowed to every party.
message: MSCONS
version: 2.4c
use_case: SG1[RFF/1153=Z13]/RFF/1154
# A series from another format takes the first of these that fits its kind, product and location.
written: 13018 13025 13003 13017 13019 13008 13002 13009 13007 13022 13021 13020

mig:
  application: EM TL VL
  UNH: {"0052": D, "0054": 04B, "0051": UN}
  BGM:
    "1001": 7 270 BK Z06 Z15 Z16 Z20 Z21 Z23 Z24 Z27 Z28 Z39 Z41 Z42 Z43 Z44 Z45 Z46 Z48 Z50 Z69 Z83 Z85
    "1004": any
    "1225": 9 1
  DTM[2005=137]: {occurs: 1, "2380": any, "2379": "303"}
  SG1[RFF/1153=AGI|ACW]:
    RFF: {"1154": any}
    DTM[2005=293]: {"2380": any, "2379": "304"}
  SG1[RFF/1153=Z30]: {RFF: {"1154": any}}
  SG1[RFF/1153=Z13]: {occurs: 1, RFF: {"1154": $use_cases}}
  SG2[NAD/3035=MS]:
    occurs: 1
    NAD: &party {"3039": any, "3055": "9 293 332 305?"}
    SG4:
      CTA: {"3139": IC, "3412": any}
      COM: {occurs: 1..5, "3155": TE EM AJ AL FX}
  SG2[NAD/3035=MR]: {occurs: 1, NAD: *party}
  UNS: {"0081": D}
  SG5:
    occurs: 1..99999
    NAD: {"3035": DP DED Z15}
    SG6[LOC/3227=237]: {LOC: {"3225": any}}
    SG6[LOC/3227=172|107|Z04|Z06]:
      occurs: 1
      LOC: {}
      DTM[2005=163]: &minute {"2380": any, "2379": "303"}
      DTM[2005=164]: *minute
      DTM[2005=492]: {"2380": any, "2379": "610"}
      DTM[2005=293]: {"2380": any, "2379": "304"}
      DTM[2005=157]: {"2380": any, "2379": "610"}
      SG7[RFF/1153=MG]: {RFF: {"1154": any}}
      SG7[RFF/1153=AGK]: {RFF: {"1154": any}}
      SG8: {CCI: {"7059": "15", "7037": any}}
      SG9:
        occurs: 0..99999
        LIN: {"1082": digits}
        PIA: {occurs: 1, "4347": "5", "7140": any, "7143": SRW Z02 Z08}
        SG10:
          occurs: 1..9999
          QTY: {"6063": 220 67 201 20 187 79 Z18 Z30 Z31 Z47, "6411": optional D54 MTS KWH KWT}
          DTM[2005=163]: *minute
          DTM[2005=164]: *minute
          DTM[2005=9]: {"2380": any, "2379": 102 303}
          DTM[2005=7]: *minute
          DTM[2005=60]: *minute
          DTM[2005=306]: {"2380": any, "2379": 102 610}
          STS[9015=Z33]: {occurs: 0..4, "9013": Z83 Z84 Z85 Z86 Z87 ZC3 ZR5 ZS2}
          STS[9015=Z32]: {"9013": Z88 Z89 Z90 Z91 Z92 Z93 Z94 Z95 ZJ2 ZQ8 ZQ9 ZR0 ZS0}
          STS[9015=Z34]:
            "9013": >
              Z74 Z75 Z76 Z77 Z78 Z79 Z80 Z81 Z82 Z98 Z99 ZA0 ZA1 ZA3 ZA4 ZA5 ZA6 ZA7 ZA8 ZA9 ZB0 ZB9 ZC2 ZC4
              ZJ8 ZJ9 ZR1 ZR2 ZR3 ZR4
          STS[9015=Z40]:
            "9013": >
              Z74 Z75 Z76 Z77 Z78 Z79 Z80 Z81 Z82 Z98 Z99 ZA0 ZA1 ZA3 ZA4 ZA5 ZA6 ZA7 ZB0 ZB9 ZC2 ZC4
              ZR1 ZR2 ZR3 ZR4 ZS9 ZT8
          STS[9015=Z31]: {"9013": ZG3}
          STS[9015=10]: {occurs: 0..2, "4405": Z36 Z37 Z38 Z39}
  UNT: {}

lists:
  electricity: 9 293 305?
  gas: 9 332 305?
  # Why a value was replaced or corrected, and how.
  plausibility: Z84 Z85 Z86 Z87 ZC3
  methods: Z88 Z89 Z92 ZJ2
  any_value_reasons: ZA3 ZA4 ZA5 ZA6 ZA7 ZB0 ZB9 ZC2
  substitute_reasons: Z74 Z75 Z76 Z77 Z78 Z79 Z80 Z81 Z82 ZA0 ZA1 ZC4 $any_value_reasons
  gas_plausibility: Z84 Z85 Z86 Z87 ZR5
  gas_methods: Z89 Z90 Z91 Z92 Z93 Z94 Z95 ZQ8 ZQ9 ZR0
  gas_any_value: ZA4 ZA5 ZA6 ZA7 ZA8 ZA9 ZB0
  gas_faults: Z74 Z75 Z76 Z78 Z80 Z81 Z82 ZA0 ZR1 ZR2 ZR3 ZR4
  gas_reasons: $gas_faults Z98 Z99 ZA1 ZA4 ZA5 ZA6 ZA7 ZB0 ZC4
  # What single use cases add to those.
  more_plausibility: ""
  more_methods: ""
  more_reasons: ""
  more_corrections: ""
  more_substitute_corrections: ""
  # OBIS codes. Their list changes apart from the AHB and ours is a draft, so live traffic is excused.
  # The sixth group, as in *255, is not in the list, but changes no meaning.
  obis: obis excused
  active_profiles: 1-{0..65}:{1,2}.29.0 1-{0..65}:{1,2}.29.0*255?
  reactive_profiles: 1-{0..65}:{3..8}.29.0 1-{0..65}:{3..8}.29.0*255?
  z_factor: 7-0:52.0.22
  gas_properties: $z_factor 7-0:54.0.{16,20,22}
  calorific_bounds: 7-{30,40}:54.0.{16,20,22}
  gas_amounts: 7-0:33.86.0 7-{0..64}:{3,6}.{21,22,23}.0 7-{0..64}:{13,16}.21.0
  k_factors: 7-{0..64}:53.0.16 7-{0..64}:55.0.{16,20,22}
  maxima: 1-{0..65}:{1,3,4}.6.0 1-66:{13,14}.6.0

conditions:
  market_location: SG5/SG6/LOC/3225 is length=11  # [46]
  meter_location: SG5/SG6/LOC/3225 is length=33  # [62]
  configured: SG5/SG6/SG7/RFF/1153=AGK  # [113]

# Shortens the way to the rules of the location, of each series and of each value.
places:
  location: SG5/SG6[LOC/3227=172|107|Z04|Z06]
  series: SG5/SG6[LOC/3227=172|107|Z04|Z06]/SG9
  value: SG5/SG6[LOC/3227=172|107|Z04|Z06]/SG9/SG10

# What holds unless a use case says otherwise: electricity, at a delivery point, in intervals, and nothing optional.
ahb:
  checks: envelope
  BGM: {"1225": "9"}
  DTM[2005=137]: {"2380": utc}
  SG1[RFF/1153=AGI|ACW]: {occurs: 0, RFF: {"1153": AGI}, "DTM[2005=293]": &none {occurs: 0}}
  SG1[RFF/1153=Z30]: *none
  SG2[NAD/3035=MS]:
    NAD: {"3055": $electricity}
    SG4:
      COM:
        "3155": unique
        cases:
          "3155=EM": {"3148": email}
          "3155=TE|FX|AJ|AL": {"3148": phone}
  SG2[NAD/3035=MR]: {NAD: {"3055": $electricity}}
  SG5: {occurs: 1, NAD: {"3035": DP}, "SG6[LOC/3227=237]": *none}  # [2001]
  location:
    LOC: {"3227": "172"}
    DTM[2005=163]: *none
    DTM[2005=164]: *none
    DTM[2005=492]: *none
    DTM[2005=293]: *none
    DTM[2005=157]: *none
    SG7[RFF/1153=MG]: *none
    SG7[RFF/1153=AGK]: *none
    SG8: *none
  series: {occurs: 1..99999, LIN: {"1082": positive}, PIA: {"7143": SRW}}
  value:
    QTY: {"6060": not_negative decimals=3, "6411": unused}
    DTM[2005=163]: &time {occurs: 1, "2380": utc}
    DTM[2005=164]: *time
    DTM[2005=9]: *none
    DTM[2005=7]: *none
    DTM[2005=60]: *none
    DTM[2005=306]: *none
    STS[9015=Z33]: *none
    STS[9015=Z32]: *none
    STS[9015=Z34]: *none
    STS[9015=Z40]: *none
    STS[9015=Z31]: *none
    STS[9015=10]: *none

use_cases:
  # Parts that several use cases are `like`.
  _past: {checks: + values_before_message}  # [495]
  _gas:
    SG2[NAD/3035=MS]: {NAD: {"3055": $gas}}
    SG2[NAD/3035=MR]: {NAD: {"3055": $gas}}
  _either_sector:
    SG2[NAD/3035=MS]: {NAD: {"3055": $electricity $gas}}
    SG2[NAD/3035=MR]: {NAD: {"3055": $electricity $gas}}
  _on_request: {"SG1[RFF/1153=AGI|ACW]": &optional {occurs: 0..1}}
  _ordered: {"SG1[RFF/1153=AGI|ACW]": &once {occurs: 1}}
  _run: {application: TL, checks: + complete}
  _period: {location: {"DTM[2005=163]": *time, "DTM[2005=164]": *time}}
  _versioned: {location: {"DTM[2005=293]": *time}}
  _whole_days:  # [UB1]
    value: {"DTM[2005=163]": {"2380": utc midnight}, "DTM[2005=164]": {"2380": utc midnight}}
  _redispatch:
    like: _run _past
    series: {PIA: {"7140": excused AUA, "7143": excused Z08}}
    value: {QTY: {"6063": "79", "6060": decimals=3, "6411": KWH}}
  _transfer:
    like: _period
    kind: sum
    SG5:
      NAD: {"3035": Z15}
      SG6[LOC/3227=237]: {occurs: 1, LOC: {"3225": length=16, "3223": length=16}}
    location: {LOC: {"3227": "107", "3225": length=16}, SG8: *once}
  _standard_profile:
    kind: profile
    nature: standard_profile
    application: TL
    SG5: {NAD: {"3035": DED}}
    location: {LOC: {"3227": Z04, "3225": length=1..3}, "DTM[2005=293]": {occurs: 0..1, "2380": utc}}
    series: {PIA: {"7140": "$obis 1-{0..65}:1.29.0"}}
    value: {QTY: {"6063": "187"}}
  _statuses:
    value:
      cases:
        QTY/6063=67:
          STS[9015=Z33]: {occurs: 0..4, "9013": unique $plausibility $more_plausibility}
          STS[9015=Z32]: {occurs: 1, "9013": $methods $more_methods}
          STS[9015=Z34]: {occurs: 0..1, "9013": $substitute_reasons $more_corrections $more_substitute_corrections}
          STS[9015=Z40]: {occurs: 1, "9013": $substitute_reasons $more_reasons}
        not QTY/6063=67:
          STS[9015=Z33]: {occurs: 0..4, "9013": unique Z83 $plausibility}
          STS[9015=Z34]: {occurs: 0..1, "9013": $any_value_reasons $more_corrections}
  _gas_statuses:
    value:
      STS[9015=Z31]: *optional
      cases:
        QTY/6063=220:
          STS[9015=Z33]: {occurs: 0..4, "9013": unique Z83 ZC3 $gas_plausibility}
          STS[9015=Z34]: {occurs: 0..1, "9013": $gas_any_value $more_corrections}
        QTY/6063=67:
          STS[9015=Z33]: &gas_plausibility {occurs: 0..4, "9013": unique $gas_plausibility}
          STS[9015=Z32]: &gas_method {occurs: 1, "9013": $gas_methods $more_methods}
          STS[9015=Z34]: {occurs: 0..1, "9013": $gas_faults $gas_any_value Z98 ZC4 $more_corrections}
          STS[9015=Z40]: {occurs: 1, "9013": $gas_reasons $more_reasons}
        QTY/6063=201:
          STS[9015=Z33]: *gas_plausibility
          STS[9015=Z32]: *gas_method
          STS[9015=Z34]: {occurs: 0..1, "9013": $gas_faults $gas_any_value Z98 Z99 ZA1}
        QTY/6063=20|Z18:
          STS[9015=Z34]: {occurs: 0..1, "9013": $gas_faults $gas_any_value Z99 ZA1 ZC4}

  "13002":
    title: Meter reading, gas
    like: _gas _gas_statuses _on_request _past
    kind: reading
    lists: {more_reasons: ZT8}
    application: VL
    BGM: {"1001": "7"}
    SG1[RFF/1153=Z30]: *optional
    location: {LOC: {"3225": location=melo}, "SG7[RFF/1153=MG]": *once}
    series:
      PIA:
        "7140": $obis 7-{0..64}:{3,6}.{0,1,2}.0 7-{0..64}:{13,16}.2.0 $gas_properties
      cases:
        PIA/7140=$gas_properties:  # [11]
          value:
            QTY: {"6063": 220 67}
            DTM[2005=163]: &gas_day {"2380": utc gas_day}
            DTM[2005=164]: *gas_day
        not PIA/7140=$gas_properties:  # [12]
          value:
            checks: reading_times
            DTM[2005=163]: *none
            DTM[2005=164]: *none
            DTM[2005=7]: {occurs: 1, "2380": utc gas_day}
            DTM[2005=9]: &optional_time {occurs: 0..1, "2380": utc}
            DTM[2005=60]: *optional_time
        PIA/7140=$z_factor: &four_decimals {value: {QTY: {"6060": not_negative decimals=4}}}  # [48]
    value: {QTY: {"6063": 220 67 201 20 Z18}}
  "13003":
    title: Sum series of the balancing
    like: _run _past
    kind: sum
    BGM: {"1001": Z39 BK}
    location: {LOC: {"3225": location=melo}}
    series: {PIA: {"7140": "$obis 1-1:{1,2}.29.0 $active_profiles?"}}
    value: {QTY: {"6063": 220 67 79 Z18 Z30}}
    cases:
      BGM/1001=BK:
        location: {"DTM[2005=492]": *once, "DTM[2005=293]": *time}
        value: {QTY: {"6063": "79"}}
      BGM/1001=Z39:
        value: {QTY: {"6063": 220 67 Z18 Z30}}
  "13005":
    title: Transfer series for renewables
    like: _transfer _versioned _run _past
    BGM: {"1001": Z15}
    series: {PIA: {"7140": "$obis 1-1:1.29.0"}}
    value: {QTY: {"6063": "79"}}
  "13006":
    title: Cancellation
    like: _either_sector
    application: EM VL
    BGM: {"1001": 7 270 Z27 Z28 Z41 Z42 Z85, "1225": "1"}
    SG1[RFF/1153=AGI|ACW]: {occurs: 1, RFF: {"1153": ACW}}
    series: *none
  "13007":
    title: Gas quality
    like: _gas _gas_statuses _period _versioned _past
    kind: other
    application: TL
    BGM: {"1001": Z21}
    location: {LOC: {"3225": location=malo|melo}}
    series:
      PIA:
        "7140": >
          $obis 7-0:54.0.{16,20,22} $calorific_bounds 7-{0..64}:99.45.{42,43,62,63,72,73} 7-{0..64}:99.84.{16,20,22}
          7-{0..64}:70.{8..16,18,19,60..84,90..92}.{16,20,22}
      cases:
        PIA/7140=7-{0..64}:70.{16,18}.{16,20,22}: &signed {value: {QTY: {"6060": decimals=4}}}  # [49], [50]: dew points
    value:
      QTY: {"6063": 220 67 201 20, "6060": not_negative decimals=4}
      cases:
        QTY/6063=220: &no_plausibility {"STS[9015=Z33]": *none}
        QTY/6063=67: *no_plausibility
        QTY/6063=201: *no_plausibility
  "13008":
    title: Load profile, gas
    like: _gas _gas_statuses _on_request _period _run
    kind: profile
    lists: {more_methods: ZS0, more_reasons: ZS9, more_corrections: ZJ9}
    BGM: {"1001": "7"}
    location: {LOC: {"3225": location=malo|melo}}
    series:
      PIA:
        "7140": >
          $obis $gas_properties $calorific_bounds $k_factors 7-{0..64}:99.{41,42}.16
          7-{0..64}:{1..6,61..66}.0.0 7-{0..64}:{11..16,31..36}.2.0
          7-{0..64}:99.{21..26}.{0,2,15,17} 7-{0..64}:99.{31..36}.{2,17} 7-{0..64}:99.{61..66}.{0,15}
      cases:
        PIA/7140=$gas_properties: {value: {QTY: {"6063": + 187}}}  # [11]
        PIA/7140=$z_factor|$k_factors: *four_decimals  # [125]
        PIA/7140=7-{0..64}:99.41.16: *signed  # [45]: the temperature
    value: {QTY: {"6063": 220 67 201 20 Z18}}
  "13009":
    title: Energy amount, gas
    like: _gas _gas_statuses _on_request _past
    kind: amount
    lists: {more_methods: ZS0, more_reasons: ZS9, more_corrections: ZJ9}
    application: EM
    BGM: {"1001": 7 Z27}
    location: {LOC: {"3225": location=malo|melo}}
    series:
      PIA: {"7140": $obis $gas_amounts $gas_properties}
      cases:
        PIA/7140=$gas_properties: {value: {QTY: {"6063": 220 67 20 187}}}  # [11]
        PIA/7140=$z_factor: *four_decimals  # [48]
    value: {QTY: {"6063": 220 67 201 20, "6060": decimals=3}}
    cases:
      market_location:  # [119]
        value: {QTY: {"6060": not_negative decimals=3}, "DTM[2005=163]": *gas_day, "DTM[2005=164]": *gas_day}
      market_location and not BGM/1001=Z27:  # [573]
        series: {cases: {PIA/7140=$gas_amounts: {value: {QTY: {"6060": not_negative decimals=0}}}}}
      SG5/SG6/SG9/PIA/7140=7-0:33.86.0: {series: {PIA: {"7140": $obis $gas_amounts}}}  # [51]
      BGM/1001=Z27:  # [151]: the year before a change of supplier
        series:
          occurs: 1..3
          PIA: {"7140": "$obis 7-0:33.{47,86}.0"}
          cases:
            PIA/7140=7-0:33.47.0: &of_a_month
              value: {"DTM[2005=163]": *none, "DTM[2005=164]": *none, "DTM[2005=306]": {occurs: 1, "2379": "610"}}
        value: {QTY: {"6063": 220 67, "6060": not_negative decimals=3}, "STS[9015=Z31]": *none, cases: ~}
  "13010":
    title: Standard profile
    like: _standard_profile
    checks: + complete versioned_month
    BGM: {"1001": Z06}
    value: {QTY: {"6060": + whole_digits=4}}
  "13011":
    title: Family of profiles
    like: _standard_profile _versioned
    kind: other
    BGM: {"1001": Z16}
    location: {LOC: {"3227": Z06}, "DTM[2005=157]": *once}
    series:
      LIN: {"1082": digits}  # the temperature number, from 0
      PIA:
        "7140": $obis 1-{0..65}:1.{4,29}.0 1-{0..65}:9.99.0
        cases: {"7140=1-{0..65}:9.99.0": {"7143": excused Z02}}  # [18]
    value: {QTY: {"6060": not_negative decimals=5}, "DTM[2005=163]": *none, "DTM[2005=164]": *none}
  "13012":
    title: Past values of a reference measurement
    like: _standard_profile
    checks: + complete versioned_month
    BGM: {"1001": Z20}
  "13013":
    title: Allocation list, gas
    like: _gas _ordered
    kind: amount
    nature: balanced
    application: EM
    UNH: {cases: {"0068": {"0070": any}, "0070=1": {"0073": C}}}  # [23]
    BGM: {"1001": Z24}
    SG1[RFF/1153=AGI|ACW]: {"DTM[2005=293]": *time}
    SG5: {occurs: 1..99999}
    location: {LOC: {"3225": location=malo}, "DTM[2005=492]": *once}
    series: {PIA: {"7140": "$obis 7-{0..64}:9.98.0", "7143": excused Z02}}
    value:
      QTY: {"6063": "79"}
      DTM[2005=163]: *none
      DTM[2005=164]: *none
      DTM[2005=306]: {occurs: 1, "2379": "102"}
  "13014":
    title: Balanced amount of a market location
    like: _either_sector _on_request _past _whole_days
    kind: amount
    nature: balanced
    application: EM
    BGM: {"1001": Z23}
    location: {LOC: {"3225": location=malo}}
    series:
      PIA: {"7140": "$obis 1-{0..65}:{1,2}.98.0 7-{0..64}:9.98.1", "7143": excused Z02}
      cases:
        PIA/7140=7-{0..64}:9.98.1: {value: {"DTM[2005=163]": *gas_day, "DTM[2005=164]": *gas_day}}  # [UB3]
    value: {QTY: {"6063": "79"}}
  "13015":
    title: Energy and maxima of the year before a change of supplier
    like: _ordered _past _whole_days
    kind: amount
    application: EM
    BGM: {"1001": Z27}
    location: {LOC: {"3225": location=malo}}
    series:
      occurs: 1..3  # [2002]
      PIA: {"7140": "$obis 1-1:1.{6,9}.0"}
      cases: {PIA/7140=1-1:1.6.0: *of_a_month}  # [28]
    value:
      QTY: {"6063": 220 67}
      cases: {QTY/6063=67: {"STS[9015=Z32]": {occurs: 1, "9013": $methods}}}
  "13016":
    title: Energy amount and maximum
    like: _statuses _on_request _past _whole_days
    kind: amount
    lists: {more_methods: ZS0, more_reasons: ZS9}
    application: EM
    BGM: {"1001": Z28 Z42}
    location: {LOC: {"3225": location=malo}}
    series:
      PIA:
        "7140": $obis 1-{0..65}:1.9.{0..62} 1-{0..65}:{3,4}.9.0 1-66:{13,14}.9.0 $maxima
        cases: {"7140=1-66:{13,14}.{6,9}.0": {"7143": excused Z02}}  # [78]
      cases:
        PIA/7140=$maxima: {value: {"DTM[2005=163]": *none, "DTM[2005=164]": *none, "DTM[2005=306]": *once}}  # [72]
    value: {QTY: {"6063": 220 67 Z18 Z31}}
    cases:
      BGM/1001=Z28:  # [69]. The code list names codes for the delivery note only, so others merely warn.
        series: {PIA: {"7140": "+ 1-{0..65}:{1..8}.{6,9}.{0..62}?"}}
        value: {QTY: {"6063": 220 67 Z18}, "DTM[2005=306]": {"2379": "610"}}
      BGM/1001=Z42: {nature: delivery_note, value: {QTY: {"6063": Z31}}}  # [91]
  "13017":
    title: Meter reading, electricity
    like: _statuses _on_request _past
    kind: reading
    lists: {more_plausibility: ZS2, more_reasons: ZT8}
    application: VL
    BGM: {"1001": "7"}
    location: {"SG7[RFF/1153=AGK]": *optional}
    series:
      PIA:
        "7140": $obis 1-{0..65}:{1..8}.6.0 1-{0..65}:{1,2}.8.{0..63} 1-{0..65}:{3..8}.8.0 1-{0..65}:{1..8}.8.{0..63}*255?
    value:
      checks: reading_times
      QTY: {"6063": 220 67 Z18}
      DTM[2005=163]: *none
      DTM[2005=164]: *none
      DTM[2005=7]: {occurs: 1, "2380": utc midnight}
      DTM[2005=9]: *optional_time
      DTM[2005=60]: *optional_time
    cases:
      not configured:  # [131]
        location: {LOC: {"3225": location=melo}, "SG7[RFF/1153=MG]": *once}
        value: {QTY: {"6063": 220 67}}
  "13018":
    title: Load profile of a meter or network location
    like: _statuses _on_request _period _past _run
    kind: profile
    lists: {more_corrections: ZJ9, more_substitute_corrections: ZJ8}
    BGM: {"1001": "7"}
    location: {LOC: {"3225": location=melo|nelo}}
    series: {PIA: {"7140": $obis $active_profiles $reactive_profiles}}
    value: {QTY: {"6063": 220 67 Z18}}
  "13019":
    title: Energy amount, electricity
    like: _statuses _on_request _past
    kind: amount
    lists: {more_methods: ZS0, more_reasons: ZS9, more_corrections: ZJ9, more_substitute_corrections: ZJ8}
    application: EM
    BGM: {"1001": 7 Z41}
    location: {"SG7[RFF/1153=AGK]": *optional}
    series:
      PIA:
        "7140": $obis 1-{0..65}:1.9.{0..62} 1-{0..65}:{2..8}.9.0 1-{0..65}:{1..8}.9.{0..62}*255?
    value:
      QTY: {"6063": 220 67 Z31, "6060": decimals=3}
      STS[9015=10]: {occurs: 0..2, "4405": unique Z36 Z37 Z38 Z39}
      cases:  # [85], [86]: a bound has a reading or has none
        STS[9015=10]/4405=Z36: {"STS[9015=10]": {"4405": unique Z36 Z37 Z39}}
        STS[9015=10]/4405=Z37: {"STS[9015=10]": {"4405": unique Z36 Z37 Z38}}
    cases:
      BGM/1001=7: {value: {QTY: {"6063": 220 67}}}
      BGM/1001=Z41:
        nature: delivery_note
        series: {PIA: {"7140": "$obis 1-{0..65}:1.9.{0..62}"}}
        value: {QTY: {"6063": Z31}}
      not configured: {location: {LOC: {"3225": location=malo|melo}}}
      market_location:  # [119]
        value:
          QTY: {"6060": not_negative decimals=3}
          DTM[2005=163]: {"2380": utc midnight}
          DTM[2005=164]: {"2380": utc midnight}
  "13020":
    title: Transfer series of curtailed energy
    like: _redispatch
    kind: sum
    BGM: {"1001": Z43 Z69}
    SG5: {NAD: {"3035": Z15}}
    location: {LOC: {"3225": location=melo}}
    cases:
      BGM/1001=Z43: {location: {"DTM[2005=492]": *once, "DTM[2005=293]": *time}}  # [121]
      BGM/1001=Z69: {location: {"DTM[2005=163]": *time, "DTM[2005=164]": *time}}  # [150]
  "13021":
    title: Weather data
    like: _run _past _period _versioned
    kind: other
    BGM: {"1001": Z44}
    location: {LOC: {"3225": location=resource}}
    series:
      PIA: {"7140": excused SOL WID, "7143": excused Z08}
      cases:
        PIA/7140=SOL: {value: {QTY: {"6411": D54}}}  # [98]
        PIA/7140=WID: {value: {QTY: {"6411": MTS}}}  # [99]
    value: {QTY: {"6063": "220", "6411": D54 MTS}}
  "13022":
    title: Curtailed energy of one resource or location
    like: _redispatch _on_request _period _versioned
    kind: profile
    BGM: {"1001": Z45}
    location: {LOC: {"3225": location=malo|resource}}
    series:
      PIA: {"7140": excused AUA FPA}
      cases:
        PIA/7140=AUA: {value: {QTY: {"6411": KWH}}}  # [100]
        PIA/7140=FPA: {value: {QTY: {"6411": KWT}}}  # [101]
    value: {QTY: {"6063": "220", "6411": KWH KWT}}
  "13023":
    title: Sum series of curtailed energy
    like: _redispatch _versioned
    kind: sum
    BGM: {"1001": Z46}
    location: {LOC: {"3225": location=melo}, "DTM[2005=492]": *once}
  "13025":
    title: Load profile of a market location or tranche
    like: _statuses _on_request _period _past _run
    kind: profile
    lists: {more_methods: ZS0, more_reasons: ZS9}
    BGM: {"1001": Z48}
    location: {LOC: {"3225": location=malo}}
    series: {PIA: {"7140": $obis $active_profiles $reactive_profiles?}}  # reactive energy only up to 2023
    value: {QTY: {"6063": 220 67 Z18}}
  "13026":
    title: Transfer series for renewables, of curtailed energy
    like: _redispatch _transfer
    BGM: {"1001": Z50}
    location: {"DTM[2005=293]": *once}
  "13027":
    title: Values of type 2
    like: _ordered _past
    kind: profile
    nature: other
    application: TL
    BGM: {"1001": Z83}
    location: {LOC: {"3225": location=malo|melo|nelo}}
    series:  # other codes may be agreed with the product that was ordered
      PIA:
        "7140": $obis 1-{0..65}:{1..8}.29.0 1-{0..65}:{1,2}.{8,9}.0 1-{0..255}:{0..255}.{0..255}.{0..255}?
    value:
      QTY: {"6063": 220 67 Z18}
      cases:  # [145] to [149]: a moment, or an interval
        DTM[2005=7] and not DTM[2005=163]: {"DTM[2005=7]": *time, "DTM[2005=163]": *none, "DTM[2005=164]": *none}
  "13028":
    title: Energy amount as the basis of the price cap
    like: _past _whole_days
    kind: amount
    nature: other
    application: EM
    BGM: {"1001": Z85}
    location: {LOC: {"3225": location=malo}}
    series: {PIA: {"7140": "$obis 1-1:1.9.0"}}
    value: {QTY: {"6063": Z47}}
