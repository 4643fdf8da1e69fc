# MIG and AHB 2.0b. The action code tells a confirmation from a rejection.
message: CONTRL
version: 2.0b
use_case: UCI/0083
excused: [mig, ahb]  # a CONTRL is never answered, so nothing could tell the partner that it was dropped

mig:
  UNH: {"0052": D, "0054": "3", "0051": UN}
  UCI:
    occurs: 1
    "0007": &qualifier 14 500 502 ZZZ?
    "0007.2": *qualifier
    "0083": $use_cases
    "0085": optional $UCI
    "0013": optional UNA UNB UNZ
  SG1:
    occurs: 0..999999
    UCM:
      "0083": "4"
      "0085": optional $UCM
      "0013": optional UNH UNT
    SG2:
      occurs: 0..999
      UCS: {"0085": optional $UCS}
      UCD: {occurs: 0..99, "0085": $UCD}
  UNT: {}

lists:  # the errors that each level knows
  UCI: 2 7 12 13 16 20 21 23 25 26 28 29 32
  UCM: 12 13 16 21 22 26 28 29 39
  UCS: 13 15 16 22 35 36
  UCD: 12 13 16 19 21 22 37 38 39 40

ahb:
  checks: envelope

use_cases:
  "7":
    title: Confirmation of receipt
    UCI: {"0085": unused, "0013": unused}
    SG1: {occurs: 0}
  "4":
    title: Rejection for syntax
    SG1:
      cases:
        not UCM/0013: {SG2: {occurs: 1..999}}  # [9]
    cases:
      not SG1: {UCI: {"0085": any, "0013": any}}  # a fault of the interchange
