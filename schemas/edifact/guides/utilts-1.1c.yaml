# The formula before it had time slices. The other use cases of this version are not checked.
extends: utilts-1.1e
version: 1.1c
only: "25001"

mig:
  SG5:
    STS[9015=Z23]: {occurs: 0..1, "9013": ~}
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
      LOC[3227=172]: {"3225": malo}
      DTM[2005=157]: {occurs: 1, "2380": utc}
      STS[9015=Z23]: {occurs: 1}
      SG6[RFF/1153=Z49|Z53]: ~
      SG7: {occurs: 1}
      SG8[SEQ/1229=Z36]: {SG9: {occurs: 1, CAV: {"7111": unique}}}
  "25010": ~
