# MIG 1.1e and AHB 1.0. The notation is in docs/rules.md; [n] is the AHB's number of a condition.
# The rules for steps and for references to time slices hold in every version, and are the reader's.
message: UTILTS
version: 1.1e
use_case: SG5/SG6[RFF/1153=Z13]/RFF/1154

mig:
  UNH: {"0052": D, "0054": 18A, "0051": UN}
  BGM: {"1001": Z36 Z59 Z60 Z78 Z79 Z80 Z81, "1004": any}
  DTM[2005=137]: {occurs: 1, "2380": any, "2379": "303"}
  SG2[NAD/3035=MS]:
    occurs: 1
    NAD: &party {"3039": any, "3055": "9 293 305?"}
    SG3:
      CTA: {"3139": IC, "3412": any}
      COM: {occurs: 1..5, "3155": TE EM AJ AL FX}
  SG2[NAD/3035=MR]: {occurs: 1, NAD: *party}
  SG5:
    occurs: 1..99999
    IDE: {"7495": "24"}
    LOC[3227=172]: {"3225": any}
    LOC[3227=Z09]: {"3225": any}
    DTM[2005=157]: &minute {"2380": any, "2379": "303"}
    DTM[2005=Z34]: *minute
    DTM[2005=Z35]: *minute
    DTM[2005=293]: {"2380": any, "2379": "304"}
    STS[9015=E01]: {occurs: 0..9, "9013": any, "1131.3": E_0218, "9012": digits longest=1}
    STS[9015=Z23]: {occurs: 0..9, "4405": Z33 Z34 Z40 Z41, "9013": digits longest=1}
    STS[9015=Z36]: {"4405": Z45 Z46}
    FTX: {occurs: 0..9, "4451": ACB, "4441": digits longest=1, "4440": any}
    SG6[RFF/1153=Z13]: {occurs: 1, RFF: {"1154": $use_cases}}
    SG6[RFF/1153=AGI]: {RFF: {"1154": any}}
    SG6[RFF/1153=TN]: {RFF: {"1154": any}}
    SG6[RFF/1153=Z49|Z53]:
      occurs: 0..9
      RFF: {"1156": digits longest=1}
      DTM[2005=Z25]: {occurs: 1, "2380": any, "2379": "303"}
      DTM[2005=Z26]: *minute
    SG8[SEQ/1229=Z36]:
      occurs: 0..9
      SEQ: {}
      RFF[1153=Z46]: &slice {occurs: 1, "1154": digits longest=1}
      RFF[1153=Z23]: {occurs: 1, "1154": digits longest=5}
    SG8[SEQ/1229=Z37]:
      occurs: 0..99999
      SEQ: {"1050": digits longest=5}
      RFF[1153=Z46]: *slice
      RFF[1153=Z19]: {"1154": any}
      RFF[1153=Z23]: {"1154": digits longest=5}
      SG9[CCI/7037=Z86]: {occurs: 1, CCI: {}, CAV: {occurs: 1, "7111": Z69 Z70 Z80 Z81 Z82 Z83}}
      SG9[CCI/7037=Z87]: {CCI: {}, CAV: {occurs: 1, "7111": Z71 Z72}}
      SG9[CCI/7037=Z16]: &loss {CCI: {}, CAV: {occurs: 1, "7111": Z28, "7110": any}}
      SG9[CCI/7037=ZB2]: *loss
      SG9[CCI/7037=ZG6]: {CCI: {}, CAV: {occurs: 1, "7111": ZH6, "7110": any}}
    SG8[SEQ/1229=Z42|Z43]:
      occurs: 0..99999
      SEQ: {}
      DTM[2005=Z33]: &change {"2380": any, "2379": 303 401}
      RFF[1153=Z28]: {"1154": any}
      SG9:
        CCI: {"7059": Z39, "7037": any}
        CAV[7111=ZE0]: &frequency {occurs: 1, "7110": Z33 Z34}
        CAV[7111=ZD5]: &transmission {occurs: 1, "7110": Z23 Z24}
        CAV[7111=ZD4]: {"7110": Z25 Z26}
        CAV[7111=ZD7]: {"7110": Z27 Z28}
        CAV[7111=ZD3]: {"7110": Z29 Z30 Z31 Z32 Z35}
    SG8[SEQ/1229=Z41]:
      occurs: 0..99999
      SEQ: {}
      RFF[1153=Z27]: {occurs: 1, "1154": any}
      SG9[CCI/7059=Z38]: {occurs: 1, CCI: {"7037": any}}
      SG9[CCI/7059=Z10]: {CCI: {"7037": Z59 Z60}}
    SG8[SEQ/1229=Z69|Z73]:
      occurs: 0..99999
      SEQ: {}
      DTM[2005=Z44]: *change
      SG9[CCI/7059=Z52]: &definition {CCI: {"7037": any}, "CAV[7111=ZE0]": *frequency, "CAV[7111=ZD5]": *transmission}
      SG9[CCI/7059=Z58]: {CCI: {"7037": ZF4 ZF5}}
    SG8[SEQ/1229=Z70|Z74]:
      occurs: 0..99999
      SEQ: {}
      DTM[2005=Z45]: *change
      SG9[CCI/7059=Z53]: *definition
      SG11: {QTY: {"6063": Z40, "6411": P1}}
  UNT: {}

ahb:
  checks: envelope transaction_numbers
  DTM[2005=137]: {"2380": utc}
  SG2[NAD/3035=MS]:
    SG3:
      COM:
        "3155": unique
        cases:
          "3155=EM": {"3148": email}
          "3155=TE|FX|AJ|AL": {"3148": phone}
  SG5: {"SG6[RFF/1153=Z13]": {RFF: {"1154": $use_case}}}

use_cases:
  # Parts that several use cases are `like`.
  _overview:
    SG5:
      occurs: 1  # [2001]
      checks: definitions
      LOC[3227=172]: &none {occurs: 0}
      LOC[3227=Z09]: *none
      DTM[2005=157]: {occurs: 1, "2380": utc midnight}
      DTM[2005=293]: &version {occurs: 1, "2380": utc}
      STS[9015=Z36]: &once {occurs: 1}
  _rolled_out:
    SG5:
      checks: changes
      LOC[3227=172]: *none
      LOC[3227=Z09]: *once
      DTM[2005=Z34]: {occurs: 1, "2380": utc new_year}
      DTM[2005=Z35]: {"2380": utc new_year}
      DTM[2005=293]: *version
      cases: {SG8/DTM/2379=303: {"DTM[2005=Z35]": *once}}  # [29], [46], [48]

  "25001":
    title: Formula
    BGM: {"1001": Z36}
    SG5:
      checks: slices
      LOC[3227=172]: {occurs: 1, "3225": location=malo|nelo}
      SG6[RFF/1153=Z49|Z53]: {occurs: 1..9, "DTM[2005=Z25]": {"2380": utc}, "DTM[2005=Z26]": {"2380": utc}}
      SG8[SEQ/1229=Z37]:
        SEQ: {"1050": positive}
        SG9[CCI/7037=Z16]: &factor {CAV: {"7110": decimals=6 not_one}}
        SG9[CCI/7037=ZB2]: *factor
        SG9[CCI/7037=ZG6]: {CAV: {"7110": decimals=6}}
    cases:
      SG5/STS/4405=Z34: &contact {"SG2[NAD/3035=MS]": {SG3: {occurs: 1}}}  # [2]
  "25004":
    title: Overview of tariff times
    like: _overview
    BGM: {"1001": Z60}
    SG5:
      SG8[SEQ/1229=Z42|Z43]:
        SEQ: {"1229": Z42}
        DTM[2005=Z33]: *none
        SG9:
          occurs: 1
          CAV[7111=ZD3]: {cases: {"7110=Z32": {"7110.2": any}}}  # [21]
      cases:
        STS[9015=Z36]/4405=Z45: {"SG8[SEQ/1229=Z42|Z43]": &some {occurs: 1..99999}}  # [24]
        SG8/SEQ/1229=Z42: {"SG8[SEQ/1229=Z41]": *some}  # [41]
  "25005":
    title: Rolled-out tariff times
    like: _rolled_out
    BGM: {"1001": Z59}
    SG5:
      SG8[SEQ/1229=Z42|Z43]:
        occurs: 1..99999
        SEQ: {"1229": Z43}
        DTM[2005=Z33]: &moment
          occurs: 1
          cases: {"2379=303": {"2380": utc}, "2379=401": {"2380": time_of_day}}
        RFF[1153=Z28]: *once
        SG9: *none
  "25006":
    title: Overview of switching times
    like: _overview
    BGM: {"1001": Z78}
    SG5:
      SG8[SEQ/1229=Z69|Z73]: {SEQ: {"1229": Z69}, "DTM[2005=Z44]": *none, "SG9[CCI/7059=Z52]": *once}
      cases: {"STS[9015=Z36]/4405=Z45": {"SG8[SEQ/1229=Z69|Z73]": *some}}  # [24]
  "25007":
    title: Overview of power curves
    like: _overview
    BGM: {"1001": Z79}
    SG5:
      SG8[SEQ/1229=Z70|Z74]: {SEQ: {"1229": Z70}, "DTM[2005=Z45]": *none, "SG9[CCI/7059=Z53]": *once}
      cases: {"STS[9015=Z36]/4405=Z45": {"SG8[SEQ/1229=Z70|Z74]": *some}}  # [24]
  "25008":
    title: Rolled-out switching times
    like: _rolled_out
    BGM: {"1001": Z80}
    SG5:
      SG8[SEQ/1229=Z69|Z73]:
        occurs: 1..99999
        SEQ: {"1229": Z73}
        DTM[2005=Z44]: *moment
        SG9[CCI/7059=Z58]: *once
  "25009":
    title: Rolled-out power curve
    like: _rolled_out
    BGM: {"1001": Z81}
    SG5:
      SG8[SEQ/1229=Z70|Z74]:
        occurs: 1..99999
        SEQ: {"1229": Z74}
        DTM[2005=Z45]: *moment
        SG11: {occurs: 1, QTY: {"6060": decimals=2 max=100}}
  "25010":
    title: Answer to a formula
    BGM: {"1001": Z36}
    SG5:
      checks: remarks
      LOC[3227=172]: {occurs: 0}
      STS[9015=E01]: {occurs: 1..9, "9013": A02 A04 A05 A06 A07 A09 A10 A11 A12 A13 A99, "9012": positive}
      SG6[RFF/1153=TN]: {occurs: 1}
    cases:
      SG5/STS/9013=A02|A04|A05|A06|A07|A10|A13|A99: *contact  # [61]
