# 2.2 drops the contact. The draft of its AHB names the document and the transaction of a rejection in the
# header, where 2.1i has them under each error. Both layouts pass.
extends: aperak-2.1i
version: "2.2"

mig:
  SG4: {"SG5[RFF/1153=ACW]": {"FTX[4451=AAO]": {"4440": any}, "FTX[4451=Z02]": {"4440": any}}}

ahb:
  SG3[NAD/3035=MS]: {CTA: {occurs: 0}, COM: {occurs: 0}, cases: ~}

use_cases:
  "313":
    cases:
      SG2/RFF/1153=AGO:
        SG2[RFF/1153=AGO]: {occurs: 1}
        SG2[RFF/1153=TN]: {occurs: 0..1}
        SG4: {"SG5[RFF/1153=ACW]": {occurs: 0..1}, "SG5[RFF/1153=AGO]": {occurs: 0..1}}
