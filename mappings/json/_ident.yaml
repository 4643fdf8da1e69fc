# What BDEW's MaLo-Ident bodies share. Ids and the date of a call travel as HTTP headers.
format: json
rules:
  version_2: {refuse: "This member belongs to version 2 of the MaLo-Ident API. We read version 1."}
  direction: {at: energyDirection, required: true, codes: {consumption: consumption, production: production}}
  address: {as: official_address, use: address}
  parcels: {as: unless_blank, use: parcel}
  coordinates: {as: unless_blank, use: coordinates}
parts:
  address:
    country: {at: countryCode, as: country}
    postcode: zipCode
    city: city
    street: street
    house_number: {at: houseNumber, as: house_number}
    addition: houseNumberAddition
  parcel:
    district: {at: districtName, default: ""}
    lot: {at: lotNumber, default: ""}
    sub_lot: {at: subLotNumber, default: ""}
  coordinates:
    latitude: latitude
    longitude: longitude
    east: east
    north: north
    zone: {at: zone, codes: {UTMZone31: "31", UTMZone32: "32", UTMZone33: "33"}}
    northing: northing
    easting: easting
  role:
    party: {at: marketPartnerId, as: partner_number, required: true}
    start: {at: executionTimeFrom, required: true}
    end: {at: executionTimeUntil, as: open_end}
