# The dialect of the time-series specification, which defines it by one example and no rules beyond that.
message: UTILTS
version: 10A

mig:
  UNH: {"0052": D, "0051": UN}
  BGM: {"1004": any}
  DTM[2005=137]: {occurs: 1, "2380": any}
  SG2[NAD/3035=MS]: &party {occurs: 1, NAD: {"3039": any}}
  SG2[NAD/3035=NE|MR]: *party
  SG5:
    occurs: 1..99999
    IDE: {"7495": "24"}
    SG8:
      occurs: 1..999999
      SEQ: {}
      DTM: {occurs: 0..9}
      QTY: {occurs: 0..1}
      STS: {occurs: 0..9}
  UNT: {}
