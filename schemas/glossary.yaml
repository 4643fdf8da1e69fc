# The English of `marktgate explain` and the console.
# A segment is called by the words for the codes in its data elements, in this order, or else by `is`.
segments:
  UNA: {is: "service characters: separators, decimal mark and release character"}
  UNB: {is: "start of the interchange: sender, receiver, time and reference"}
  UNZ: {is: "end of the interchange: number of messages, and its reference"}
  UNG: {is: start of a group of messages}
  UNE: {is: end of a group of messages}
  UNH:
    is: start of a message
    "0065": {MSCONS: start of a message with metered values, UTILTS: start of a message with formulas or time data,
             APERAK: start of an application acknowledgement, CONTRL: start of a syntax acknowledgement}
  UNT: {is: "end of the message: number of segments, and its reference"}
  UNS: {is: end of the header}
  BGM:
    is: kind and number of the document
    "1001": {"7": number of this report of values, Z48: number of this load profile, Z36: number of this formula document,
             BK: number of this balancing sum, Z39: number of this daily sum, Z41: number of this delivery note,
             "312": number of this acceptance, "313": number of this rejection}
    "1225": {"1": a cancellation}
  DTM:
    is: date or time
    "2005": {"137": date of the message, "163": start, "164": end, "7": time of use, "9": time of reading,
             "60": time of a change, "157": valid from, "171": time of what is referred to, "293": version,
             "306": month of the maximum, "492": balancing month, "672": length of each interval, "735": offset from UTC,
             Z25: time slice starts, Z26: time slice ends, Z33: register changes, Z34: valid from, Z35: valid until,
             Z44: switching time, Z45: power limit changes}
  NAD:
    is: party
    "3035": {MS: sender, MR: receiver, DP: a delivery point follows}
  CTA: {is: contact person}
  COM:
    is: how to reach the contact
    "3155": {EM: e-mail address, TE: telephone, AJ: further telephone, AL: mobile phone, FX: fax}
  RFF:
    is: reference
    "1153": {Z13: use case (Prüfidentifikator), MG: meter number, AGK: configuration id, AGI: the order that this answers,
             ACW: reference of an earlier message, ACE: reference of the interchange answered, AGO: document answered,
             TN: transaction answered, Z19: meter location of this operand, Z23: result of the step with this number,
             Z46: time slice that this belongs to, Z49: time slice with valid data, Z53: time slice without data,
             Z27: definition of tariff times, Z28: tariff register}
  LOC:
    is: location
    "3227": {"172": location that this is about, "237": balancing group, "107": balancing area, Z04: profile,
             Z06: family of profiles, Z09: code of the definition}
  LIN: {is: start of a series}
  PIA: {is: what is measured}
  IMD: {is: description of the product}
  PRI: {is: price}
  MOA: {is: amount of money}
  CUX: {is: currency}
  MEA: {is: measurement}
  CNT: {is: control total}
  QTY:
    is: quantity
    "6063": {"220": measured value, "67": substitute value, Z18: provisional value, "79": sum, Z30: missing value,
             Z31: value of a delivery note, Z47: basis of the price cap, "187": forecast, "201": proposed value,
             "20": unusable value, "46": delivered quantity, "99": estimated value, Z40: power limit in per cent}
  STS:
    is: status
    "9015": {Z23: status of the formula, Z31: gas quality, Z32: how the substitute value was made, Z33: plausibility note,
             Z34: reason for the correction, Z40: reason for the substitute value, "10": basis of the amount,
             E01: answer by the decision tree}
    "4405": {Z33: attached, Z34: ask the sender, Z40: equal to its single meter location, Z41: none needed}
  IDE: {is: start of a transaction with its number}
  SEQ:
    is: start of an entry
    "1229": {Z36: start of the result of a time slice, Z37: start of an operand of the step with this number,
             Z43: change of the tariff register, Z73: switching, Z74: change of the power limit}
  CCI:
    is: property
    "7037": {Z86: the operator follows, Z87: the direction follows, Z16: the transformer's loss factor follows,
             ZB2: the line's loss factor follows, ZG6: the split factor follows, Z06: the location produces,
             Z07: the location consumes}
    "7059": {Z27: the purposes follow, "15": type of the series}
  CAV:
    is: value of the property
    "7111": {Z69: add, Z70: subtract, Z80: divisor, Z81: dividend, Z82: multiply, Z83: "positive part, max(0, x)",
             Z71: consumption, Z72: production, Z28: loss factor as a multiplier, ZH6: share}
  FTX: {is: free text}
  ERC: {is: error code}
  UCI:
    is: the interchange answered
    "0083": {"4": this interchange is rejected, "7": this interchange is accepted}
  UCM: {is: a faulty message}
  UCS: {is: position of a faulty segment}
  UCD: {is: error code and position of a faulty data element}

# An XML element or JSON member is called by the longest ending of its field that stands here.
fields:
  header.id: Number of the document
  header.created: Date of the message
  header.revision: Revision of the document
  sender.id: Sender
  receiver.id: Receiver
  role: Market role
  scheme: Issuer of the id
  original.id: Document answered
  original.created: Date of the document answered
  document_type: Kind of document
  process: Business process
  series.id: Name of the series
  slices.id: Number of the time slice
  id: Identifier
  name: Name
  location: Location that the values belong to
  malo: Market location
  nelo: Network location
  melo: Meter location
  meter_location: Meter location
  metering_point: Metering point
  meter_number: Meter number
  balancing_group: Balancing group
  area: Control area or bidding zone
  product: What is measured
  products: What is measured
  cim_product: Energy or power
  business: Kind of series
  aggregation: What the series is summed over
  direction: Direction of the energy
  flow: Direction of the energy
  unit: Unit
  units: Unit
  currency: Currency
  price_unit: Unit that a price is per
  curve: How points fill the period
  resolution: Length of each interval
  start: Start
  starts: Start
  end: End
  ends: End
  at: Time
  positions: Position in the period
  quantities: Quantity
  value: Quantity
  others: Second quantity, or price
  qualities: Quality of the value
  other_qualities: Quality of the second quantity
  states: Status of the value
  has_data: Whether the time slice has data
  transformer_loss: Transformer's loss, as a fraction
  line_loss: Line's loss, as a fraction
  share: Share of this meter location
  constant: Constant
  variable: Variable
  code: Code of the reason
  text: Explanation
  remark: Remark

# Codes of CIM, by the end of the element's name.
codes:
  businessType: {A01: production, A04: consumption}
  curveType: {A01: a point per interval, A03: a point holds until the next}
  flowCommodityOption: {E17: consumption, E18: generation}
  quality: {A01: adjusted, A02: missing, A03: substitute, A04: measured, A05: incomplete, A06: calculated, A07: provisional}
  code: {A01: fully accepted, A02: fully rejected, A03: errors in some series, A20: series rejected}
