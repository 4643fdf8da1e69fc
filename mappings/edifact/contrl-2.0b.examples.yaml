a wrong count of segments:
  input: |
    UNB+UNOC:3+9900000000011:500+9900000000029:500+261202:0800+R1'
    UNH+1+CONTRL:D:3:UN:2.0b'
    UCI+FILE1+9900000000029:500+9900000000011:500+4'
    UCM+1+UTILTS:D:18A:UN:1.1e+4+29+UNT'
    UNT+4+1'
    UNZ+1+R1'
  valid: true
  canonical:
    verdict: rejected
    level: syntax
    original: {envelope: {reference: FILE1}}
    outcomes: [{accepted: false, reasons: [{code: "contrl:29"}]}]
