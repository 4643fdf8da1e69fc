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
  labels.psrType: Production type
  labels.inDomain: Area that the energy flows into
  labels.outDomain: Area that the energy flows out of
  labels.inBiddingZone: Bidding zone of the generation
  labels.outBiddingZone: Bidding zone of the consumption
  labels.flowDirection: Direction of the reserve
  labels: Tells the series from others

# Codes of ENTSO-E, by the end of the element's name or by the field that takes it.
codes:
  businessType:
    {A01: production, A02: internal trade, A03: external trade with explicit capacity, A04: consumption,
     A05: external trade in total, A06: external trade without explicit capacity,
     A07: net production or consumption, A08: net internal trade, A13: load profile, A14: aggregated energy,
     A15: losses, A19: balancing energy deviation, A20: imbalance volume, A24: total trade,
     A25: general capacity information, A26: available transfer capacity, A27: net transfer capacity,
     A29: capacity already allocated, A31: offered capacity, A37: installed generation,
     A38: available generation, A43: requested capacity without price, A46: redispatch,
     A53: planned maintenance, A54: unplanned outage, A60: minimum possible, A61: maximum available,
     A62: spot price, A64: meter measurement, A66: energy flow, A85: internal redispatch,
     A87: price of balancing energy, A91: positive forecast margin, A92: negative forecast margin,
     A93: wind generation, A94: solar generation, A95: frequency containment reserve (FCR),
     A96: automatic frequency restoration reserve (aFRR), A97: manual frequency restoration reserve (mFRR),
     A98: replacement reserve, A99: financial information, B03: countertrade, B04: congestion costs,
     B05: allocated capacity with price, B07: auction revenue, B08: total nominated capacity,
     B09: net position, B33: area control error, B74: offer, B95: procured capacity, C66: mean value,
     C67: standard deviation, C68: percentile, C76: forecast capacity, C77: minimum available capacity,
     C78: average available capacity, C79: maximum available capacity}
  psrType:
    {A03: mixed, A04: generation, A05: load, B01: biomass, B02: lignite, B03: coal-derived gas,
     B04: natural gas, B05: hard coal, B06: oil, B07: oil shale, B08: peat, B09: geothermal,
     B10: pumped storage, B11: run-of-river hydro, B12: reservoir hydro, B13: marine, B14: nuclear,
     B15: other renewable, B16: solar, B17: waste, B18: offshore wind, B19: onshore wind, B20: other,
     B21: AC link, B22: DC link, B23: substation, B24: transformer, B25: energy storage}
  process:
    {A01: day ahead, A02: "intraday, incremental", A05: aggregation of metered data,
     A06: imbalance settlement, A07: capacity allocation, A12: long term, A14: forecast, A16: realised,
     A17: schedule day, A18: "intraday, total", A19: "intraday, accumulated", A26: outage information,
     A31: week ahead, A32: month ahead, A33: year ahead, A40: intraday, A41: redispatch, A45: two days ahead,
     A46: replacement reserve, A47: manual frequency restoration reserve (mFRR),
     A51: automatic frequency restoration reserve (aFRR), A52: frequency containment reserve (FCR),
     A56: frequency restoration reserve}
  document_type:
    {A01: schedule of a balance responsible party, A07: intermediate confirmation, A08: final confirmation,
     A09: finalised schedule, A11: aggregated energy report, A12: imbalance report, A16: anomaly report,
     A24: bids, A25: allocation result, A26: capacity, A31: agreed capacity, A37: reserve tender,
     A39: scheduled activation, A40: direct activation, A41: activation response, A44: prices,
     A45: measurement values, A61: estimated net transfer capacity, A63: redispatch notice, A65: total load,
     A68: installed generation by type, A69: wind and solar forecast, A70: load forecast margin,
     A71: generation forecast, A72: reservoir filling, A73: actual generation, A74: wind and solar generation,
     A75: actual generation by type, A76: load unavailability, A77: production unavailability,
     A78: transmission unavailability, A79: offshore grid unavailability, A80: generation unavailability,
     A81: contracted reserves, A82: accepted offers, A83: activated balancing quantities,
     A84: activated balancing prices, A85: imbalance prices, A86: imbalance volume, A87: financial situation,
     A88: cross-border balancing, A89: prices of contracted reserves, A92: congestion costs}
  status:
    {A01: intermediate, A02: final, A05: active, A06: available, A07: activated, A09: cancelled, A10: ordered,
     A11: unavailable, A13: withdrawn}
  objectAggregation:
    {A01: area, A02: metering point, A03: party, A04: agreement, A05: accounting point, A06: resource,
     A08: type of resource}
  MarketAgreement.type: &contract
    {A01: daily, A02: weekly, A03: monthly, A04: yearly, A05: total, A06: long term, A07: intraday,
     A13: hourly}
  auction.type: {A01: implicit, A02: explicit, A08: continuous}
  auction.category: {A01: base, A02: peak, A03: off peak, A04: hourly}
  flowDirection: &flow {A01: up, A02: down, A03: up and down, A04: stable}
  Price.category:
    {A04: excess balance, A05: insufficient balance, A06: average bid price, A07: single marginal bid price,
     A08: cross-border marginal price}
  Price.direction: {A01: expenditure, A02: income}
  curveType: {A01: a point per interval, A02: points at instants, A03: a point holds until the next}
  flowCommodityOption: {E17: consumption, E18: generation}
  quality:
    {A01: adjusted, A02: missing, A03: substitute, A04: measured, A05: incomplete, A06: calculated,
     A07: provisional}
  code:
    {A01: fully accepted, A02: fully rejected, A03: errors in some series, A04: wrong time interval,
     A06: schedule accepted, A07: schedule partly accepted, A08: schedule rejected, A20: series rejected,
     A21: series accepted with errors in some intervals, A41: inconsistent resolution,
     A42: inconsistent quantity, A49: inconsistent position, A50: conflict of series versions,
     A51: conflict of document id or version, A53: wrong receiver, A55: conflict of series ids,
     A94: cannot be processed, A95: further information, B06: series accepted, B18: failure,
     B19: planned maintenance, B20: shutdown}
  marketAgreement.type: *contract
  contract: *contract
  flowDirection.direction: *flow
