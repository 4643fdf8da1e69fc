title: MaLo-Ident positive answer, BDEW API 1
extends: _ident
model: ident-positive
valid_from: 2000-01-01
match: {dataMarketLocation: "*"}
fields:
  found:
    in: .
    fields:
      market:
        in: dataMarketLocation
        required: true
        fields:
          id: {at: maloId, as: malo, required: true}
          direction: {like: direction}
          metering:
            at: measurementTechnologyClassification
            required: true
            codes: {intelligentMeasuringSystem: smart, conventionalMeasuringSystem: conventional, noMeasurement: none}
          usages:
            each: dataMarketLocationProperties[]
            fields:
              kind:
                at: marketLocationProperty
                required: true
                codes: {standard: standard, nonActice: dormant, customerFacility: customer_facility}  # sic
                read_as: {nonActive: dormant}
              start: {at: executionTimeFrom, required: true}
              end: {at: executionTimeUntil, as: open_end}
          grid_operators: {each: "dataMarketLocationNetworkOperators[]", use: role}
          metering_operators: {each: dataMarketLocationMeasuringPointOperators, use: role}
          transmission_operators: {each: "dataMarketLocationTransmissionSystemOperators[]", use: role}
          suppliers: {each: dataMarketLocationSuppliers, use: role}
          address: {like: address, in: dataMarketLocationAddress}
          parcels: {like: parcels, each: dataMarketLocationLandParcels}
          coordinates: {like: coordinates, in: dataMarketLocationGeographicCoordinates}
      balancing:
        in: dataMarketLocation
        as: forecast_choice
        fields:
          forecast_choice: {at: optionalChangeForecastBasis, required: true, codes: {possible: true, notPossible: false}}
      customers:
        in: dataMarketLocation/dataMarketLocationName
        as: person_and_company
        fields: {surname: surnames, first_names: firstnames, title: title, company: company}
      tranches:
        each: dataTranches
        fields:
          id: {at: tranchenId, as: malo, required: true}
          basis: {at: proportion, required: true, codes: {percent: percent, bilateralAgreement: agreement}}
          percent: {at: percent, as: number}
          suppliers: {each: "dataTrancheSuppliers[]", use: role}
      meter_locations:
        each: dataMeterLocations
        fields:
          id: {at: meloId, as: melo, required: true}
          meter_numbers: {in: ., as: only_meter_number, fields: {value: {at: meterNumber, default: ""}}}
          metering_operators: {each: "dataMeterLocationMeasuringPointOperators[]", use: role}
      technical_resources:
        each: dataTechnicalResources
        fields:
          id: {at: trId, as: technical_resource, required: true}
      controllable_resources:
        each: dataControllableResources
        fields:
          id: {at: srId, as: controllable_resource, required: true}
          metering_operators: {each: dataControllableResourceMeasuringPointOperators, use: role}
      network_locations:
        each: dataNetworkLocations
        fields:
          id: {at: neloId, as: nelo, required: true}
          metering_operators: {each: "dataNetworkLocationMeasuringPointOperators[]", use: role}
