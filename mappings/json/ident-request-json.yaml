title: MaLo-Ident request, BDEW API 1
extends: _ident
model: ident-request
valid_from: 2000-01-01
match: {identificationDateTime: "*"}
fields:
  _v2_market: {like: version_2, at: identificationParameterId/identifierMarketLocation}
  _v2_tranches: {like: version_2, at: identificationParameterId/identifierMarketTranches}
  _v2_meters: {like: version_2, at: identificationParameterId/identifierMeterLocations}
  date: {at: identificationDateTime, as: ident_day, required: true}
  wanted:
    in: .
    as: ident_criteria
    fields:
      market.direction: {like: direction}
      market.id: {at: identificationParameterId/maloId, as: malo}
      tranches: {each: identificationParameterId/tranchenIds, as: tranche_by_id}
      meter_locations: {each: identificationParameterId/meloIds, as: melo_by_id}
      meter_numbers: {each: identificationParameterId/meterNumbers}
      customers:
        in: .
        as: person_and_company
        fields:
          number: identificationParameterId/customerNumber
          surname: identificationParameterAddress/name/surnames
          first_names: identificationParameterAddress/name/firstnames
          title: identificationParameterAddress/name/title
          company: identificationParameterAddress/name/company
      market.address: {like: address, in: identificationParameterAddress/address}
      # Written even if empty, since the object around it is required.
      market.parcels: {like: parcels, each: "identificationParameterAddress/landParcels[]"}
      market.coordinates: {like: coordinates, in: identificationParameterAddress/geographicCoordinates}
