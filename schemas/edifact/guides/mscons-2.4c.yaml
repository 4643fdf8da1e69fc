# MIG 2.4c and AHB 3.1. The notation is in docs/validation.md; [n] is the AHB's number of a condition.
message: MSCONS
version: 2.4c
use_case: SG1[RFF/1153=Z13]/RFF/1154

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
  SG1[RFF/1153=Z13]:
    occurs: 1
    RFF:
      "1154": >
        13002 13003 13005 13006 13007 13008 13009 13010 13011 13012 13013 13014 13015 13016 13017 13018 13019
        13020 13021 13022 13023 13025 13026 13027 13028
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
  plausibility: Z84 Z85 Z86 Z87 ZC3
  methods: Z88 Z89 Z92 ZJ2
  any_value_reasons: ZA3 ZA4 ZA5 ZA6 ZA7 ZB0 ZB9 ZC2
  substitute_reasons: Z74 Z75 Z76 Z77 Z78 Z79 Z80 Z81 Z82 ZA0 ZA1 ZC4 $any_value_reasons
  # What single use cases add to those.
  more_plausibility: ""
  more_methods: ""
  more_reasons: ""
  more_corrections: ""
  more_substitute_corrections: ""

# Shortens the way to the rules of the location, and of each value.
places:
  location: SG5/SG6[LOC/3227=172|107|Z04|Z06]
  value: SG5/SG6[LOC/3227=172|107|Z04|Z06]/SG9/SG10

ahb:
  checks: envelope values_before_message
  BGM: {"1225": "9"}
  DTM[2005=137]: {"2380": utc}
  SG1[RFF/1153=AGI|ACW]: {RFF: {"1153": AGI}}
  SG2[NAD/3035=MS]:
    NAD: &electricity {"3055": "9 293 305?"}
    SG4:
      COM:
        "3155": unique
        cases:
          "3155=EM": {"3148": email}
          "3155=TE|FX|AJ|AL": {"3148": phone}
  SG2[NAD/3035=MR]: {NAD: *electricity}
  SG5: {occurs: 1, NAD: {"3035": DP}}  # [2001]
  location:
    LOC: {"3227": "172"}
    SG9: {occurs: 1..99999, LIN: {"1082": positive}, PIA: {"7140": obis, "7143": SRW}}
  value:
    QTY: {"6060": not_negative three_decimals, "6411": unused}
    DTM[2005=163]: &bound {occurs: 1, "2380": utc}
    DTM[2005=164]: *bound
    STS[9015=Z31]: {occurs: 0}
    cases:
      QTY/6063=67:
        STS[9015=Z33]: {"9013": unique $plausibility $more_plausibility}
        STS[9015=Z32]: {occurs: 1, "9013": $methods $more_methods}
        STS[9015=Z34]: {"9013": $substitute_reasons $more_corrections $more_substitute_corrections}
        STS[9015=Z40]: {occurs: 1, "9013": $substitute_reasons $more_reasons}
      not QTY/6063=67:
        STS[9015=Z33]: {"9013": unique Z83 $plausibility}
        STS[9015=Z32]: {occurs: 0}
        STS[9015=Z34]: {"9013": $any_value_reasons $more_corrections}
        STS[9015=Z40]: {occurs: 0}

use_cases:
  "13003":
    application: TL
    checks: envelope values_before_message complete
    BGM: {"1001": BK Z39}
    location: {LOC: {"3225": melo}}
    value: {cases: ~}
    cases:
      BGM/1001=BK:
        location: {"DTM[2005=492]": {occurs: 1}, "DTM[2005=293]": *bound}
        value: {QTY: {"6063": "79"}}
      BGM/1001=Z39:
        value: {QTY: {"6063": 220 67 Z18 Z30}}
  "13017":
    lists: {more_plausibility: ZS2, more_reasons: ZT8}
    application: VL
    BGM: {"1001": "7"}
    value:
      checks: reading_times
      QTY: {"6063": 220 67 Z18}
      DTM[2005=163]: {occurs: 0}
      DTM[2005=164]: {occurs: 0}
      DTM[2005=7]: {occurs: 1, "2380": utc midnight}
      DTM[2005=9]: {"2380": utc}
      DTM[2005=60]: {"2380": utc}
    cases:
      not SG5/SG6/SG7/RFF/1153=AGK:  # [131], [113]
        location: {LOC: {"3225": melo}, "SG7[RFF/1153=MG]": {occurs: 1}}
        value: {QTY: {"6063": 220 67}}
  "13018":
    lists: {more_corrections: ZJ9, more_substitute_corrections: ZJ8}
    application: TL
    checks: envelope values_before_message complete
    BGM: {"1001": "7"}
    location: {LOC: {"3225": melo_or_nelo}, "DTM[2005=163]": *bound, "DTM[2005=164]": *bound}
    value: {QTY: {"6063": 220 67 Z18}}
  "13019":
    lists: {more_methods: ZS0, more_reasons: ZS9, more_corrections: ZJ9, more_substitute_corrections: ZJ8}
    application: EM
    BGM: {"1001": 7 Z41}
    value: {QTY: {"6060": three_decimals}, "STS[9015=10]": {"4405": unique}}
    cases:
      BGM/1001=7: {value: {QTY: {"6063": 220 67}}}
      BGM/1001=Z41: {value: {QTY: {"6063": Z31}}}
      not SG5/SG6/SG7/RFF/1153=AGK: {location: {LOC: {"3225": malo_or_melo}}}
      market_location:  # [46], [119]
        value:
          QTY: {"6060": not_negative three_decimals}
          DTM[2005=163]: {"2380": utc midnight}
          DTM[2005=164]: {"2380": utc midnight}
  "13025":
    lists: {more_methods: ZS0, more_reasons: ZS9}
    application: TL
    checks: envelope values_before_message complete
    BGM: {"1001": Z48}
    location: {LOC: {"3225": malo}, "DTM[2005=163]": *bound, "DTM[2005=164]": *bound}
    value: {QTY: {"6063": 220 67 Z18}}
