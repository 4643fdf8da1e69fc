# MIG and AHB 2.1i. An APERAK has no Prüfidentifikator: its document code tells the two use cases apart.
message: APERAK
version: 2.1i
use_case: BGM/1001
excused: ahb  # nothing could tell the partner that its verdict was dropped

mig:
  UNH: {"0052": D, "0054": 07B, "0051": UN}
  BGM: {"1001": $use_cases, "1004": any}
  DTM[2005=137]: &minute {occurs: 1, "2380": any, "2379": "303"}
  SG2[RFF/1153=ACE]: {occurs: 1, RFF: {"1154": any}, "DTM[2005=171]": *minute}
  SG2[RFF/1153=AGO]: &reference {RFF: {"1154": any}}
  SG2[RFF/1153=TN]: *reference
  SG3[NAD/3035=MS]:
    occurs: 1
    NAD: &party {"3039": any, "3055": 9 293 332 305?}
    CTA: {"3139": IC, "3412": any}
    COM: {occurs: 0..5, "3155": TE EM AJ AL FX}
  SG3[NAD/3035=MR]: {occurs: 1, NAD: *party}
  SG4:
    occurs: 0..99999
    ERC:
      "9321": Z10 Z14 Z15 Z16 Z17 Z18 Z19 Z20 Z21 Z24 Z25 Z26 Z27 Z29 Z30 Z31 Z33 Z34 Z35 Z37 Z38 Z39 Z40 Z41 Z42 Z43 Z44
    FTX: {"4451": ABO, "4440": any}
    SG5[RFF/1153=ACW]: *reference
    SG5[RFF/1153=AGO]: &fault {RFF: {"1154": any}, "FTX[4451=AAO]": {"4440": any}, "FTX[4451=Z02]": {"4440": any}}
    SG5[RFF/1153=TN]: *fault
    SG5[RFF/1153=Z08]: *reference
  UNT: {}

lists:
  placed: Z21 Z29 Z35 Z38 Z39 Z40 Z41  # errors that must name their segment
  located: Z10 Z14 Z15 Z16 Z17 Z18  # errors that name the location in FTX+ABO

ahb:
  checks: envelope
  DTM[2005=137]: {"2380": utc}
  SG2[RFF/1153=ACE]: {"DTM[2005=171]": {"2380": utc}}
  SG3[NAD/3035=MS]:
    COM:
      "3155": unique
      cases:
        "3155=EM": {"3148": email}
        "3155=TE|FX|AJ|AL": {"3148": phone}
    cases: {CTA: {COM: {occurs: 1..5}}}  # [1]

use_cases:
  "312":
    title: Acceptance
    SG2[RFF/1153=AGO]: &once {occurs: 1}
    SG3[NAD/3035=MS]: {NAD: {"3055": 9 293 305? 332?}}  # the gas sector confirms by CONTRL
    SG4: &none {occurs: 0}
  "313":
    title: Rejection
    SG2[RFF/1153=AGO]: *none
    SG2[RFF/1153=TN]: *none
    SG4:
      occurs: 1..99999
      SG5[RFF/1153=ACW]: *once
      SG5[RFF/1153=AGO]: *once
      cases:
        ERC/9321=$placed and not ERC/9321=Z21 and not SG5/RFF/1153=TN: {"SG5[RFF/1153=AGO]": &placed {"FTX[4451=Z02]": *once}}  # [4]
        ERC/9321=$placed: {"SG5[RFF/1153=TN]": *placed}
        ERC/9321=Z16: {"SG5[RFF/1153=Z08]": *once}  # [8]
