# MIG and AHB 1.1c: the formula before it had time slices, and its two answers.
extends: utilts-1.1e
version: 1.1c

mig:
  SG5:
    STS[9015=E01]: {occurs: 0..1, "9012": ~}
    STS[9015=Z23]: {occurs: 0..1, "9013": ~}
    FTX: ~
    SG6[RFF/1153=Z49|Z53]: ~
    SG7: {CCI: {"7059": Z30, "7037": Z06 Z07}}
    SG8[SEQ/1229=Z36]:
      occurs: 0..1
      RFF[1153=Z46]: ~
      SG9: {CCI: {"7059": Z27}, CAV: {occurs: 1..5, "7111": Z84 Z85 Z86 Z92 Z47}}
    SG8[SEQ/1229=Z37]: {"RFF[1153=Z46]": ~}

ahb:
  SG2[NAD/3035=MS]: {SG3: {COM: {cases: ~}}}

use_cases:
  "25001":
    SG5:
      checks: ~
      LOC[3227=172]: {"3225": location=malo}
      DTM[2005=157]: {occurs: 1, "2380": utc}
      STS[9015=Z23]: {occurs: 1}
      SG6[RFF/1153=Z49|Z53]: ~
      SG7: {occurs: 1}
      SG8[SEQ/1229=Z36]: {SG9: {occurs: 1, CAV: {"7111": unique}}}
  "25002":
    title: Rejection of a formula
    BGM: {"1001": Z36}
    SG2[NAD/3035=MS]: {SG3: {occurs: 1}}
    SG5:
      LOC[3227=172]: {occurs: 0}
      STS[9015=E01]: {occurs: 1, "9013": A01 A02 A04 A05 A06 A07 A10}  # [17]
      SG6[RFF/1153=TN]: {occurs: 1}
  "25003":
    title: Acceptance of a formula
    like: "25002"
    SG2[NAD/3035=MS]: {SG3: {occurs: 0..1}}
    SG5: {"STS[9015=E01]": {"9013": A08 A09 A11}}  # [16]
  "25010": ~
