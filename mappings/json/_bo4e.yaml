# The business objects that master data and the three MaLo-Ident messages share.
format: bo4e
rules:
  version: {at: versionStruktur, write: "1"}
  direction: {at: energierichtung, codes: {AUSSP: consumption, EINSP: production}}
  metering_operators: {each: "marktrollen[marktrolle=MSB]", use: role}
  suppliers: {each: "marktrollen[marktrolle=LF]", use: role}
  customers:
    each: ENERGIELIEFERVERTRAG[vertragsart=ENERGIELIEFERVERTRAG]/vertragspartner2
    also: ENERGIELIEFERVERTRAG/vertragspartner2
    use: customer
parts:
  party:
    _type: {ignore: boTyp}
    _version: {ignore: versionStruktur}
    id: {at: rollencodenummer, required: true}
  role:
    _type: {at: boTyp, write: MARKTTEILNEHMER}
    _version: {like: version}
    party: {at: rollencodenummer, as: partner, required: true}
    start: zuordnungVon
    end: {at: zuordnungBis, as: open_end, default: "9999-12-31T23:59:59Z"}
  customer:
    _contract_type: {at: ../boTyp, write: VERTRAG}
    _contract_kind: {at: ../vertragsart, write: ENERGIELIEFERVERTRAG}
    _contract_version: {at: ../versionStruktur, write: "1"}
    _type: {at: boTyp, write: GESCHAEFTSPARTNER}
    _version: {like: version}
    title: anrede
    name: name1
    first_names: name2
    is_company: gewerbekennzeichnung
    _role: {at: "geschaeftspartnerrolle[]", fixed: KUNDE}
    number: {at: "externeReferenzen[exRefName=Kundennummer beim Altlieferanten]/exRefWert"}
  market:
    _type: {at: boTyp, write: MARKTLOKATION}
    _version: {like: version}
    id: {at: marktlokationsId, as: malo, required: true}
    direction: {like: direction}
    metering: {at: messtechnischeEinordnung, codes: {IMS: smart, KME_MME: conventional, KEINE_MESSUNG: none}}
    usages:
      each: marktlokationsTyp
      fields:
        kind:
          at: typ
          required: true
          codes: {STANDARD_MARKTLOKATION: standard, RUHENDE_MARKTLOKATION: dormant, KUNDENANLAGE: customer_facility}
        start: gueltigAb
        end: {at: gueltigBis, as: open_end}
    grid_operators: {each: "marktrollen[marktrolle=NB]", use: role}
    metering_operators: {like: metering_operators}
    transmission_operators: {each: "marktrollen[marktrolle=UENB]", use: role}
    suppliers: {like: suppliers}
    address:
      in: lokationsadresse
      as: address
      fields:
        postcode: postleitzahl
        city: ort
        street: strasse
        house_number: hausnummer
        addition: adresszusatz
        country: {at: landescode, as: country}
    parcels:
      in: katasterinformation
      as: only_parcel
      fields: {district: gemarkung_flur, lot: flurstueck, sub_lot: flurstueckNummer}
    coordinates:
      in: geokoordinaten
      as: unless_blank
      fields:
        latitude: breitengrad
        longitude: laengengrad
        east: ostwert
        north: nordwert
        zone: {at: zone, codes: {UTMZone31: "31", UTMZone32: "32", UTMZone33: "33"}}
        northing: hochwert
        easting: rechtswert
    area: regelzone
    shut_down: {at: stillgelegtAb, as: open_end}
    needs_authorisation: vollmachtErforderlich
  objects:
    market: {in: "MARKTLOKATION[]", use: market, required: true}
    balancing:
      each: BILANZIERUNG
      fields:
        _type: {at: boTyp, write: BILANZIERUNG}
        _version: {like: version}
        location: {at: marktlokationsId, as: malo}
        group: bilanzkreis
        start: bilanzierungsbeginn
        end: {at: bilanzierungsende, as: open_end}
        forecast_choice:
          at: wahlrechtPrognosegrundlage
          codes: {DURCH_LF: true, DURCH_LF_NICHT_GEGEBEN: false}
          read_as:
            NICHT_WEGEN_EIGENVERBRAUCH: false
            NICHT_WEGEN_ENWG: false
            NICHT_WEGEN_GROSSEN_VERBRAUCHS: false
            NICHT_WEGEN_TAGES_VERBRAUCH: false
        forecast_bar:  # replaces the general code above
          at: ./wahlrechtPrognosegrundlage
          codes:
            NICHT_WEGEN_EIGENVERBRAUCH: NICHT_WEGEN_EIGENVERBRAUCH
            NICHT_WEGEN_ENWG: NICHT_WEGEN_ENWG
            NICHT_WEGEN_GROSSEN_VERBRAUCHS: NICHT_WEGEN_GROSSEN_VERBRAUCHS
            NICHT_WEGEN_TAGES_VERBRAUCH: NICHT_WEGEN_TAGES_VERBRAUCH
          read_as: {"*": ""}
    tranches:
      each: TRANCHE
      as: unless_blank
      fields:
        _type: {at: boTyp, write: TRANCHE}
        _version: {like: version}
        id: {at: tranchenId, as: malo, required: true}
        basis: {at: bildungTranchengroesse, codes: {PROZENTUAL: percent, AUFTEILUNGSFAKTOR: agreement}}
        percent:
          in: aufteilungsmenge
          as: percentage
          fields:
            value: {at: wert, as: number}
            unit: {at: einheit, codes: {PROZENT: percent}}
        suppliers: {like: suppliers}
    meter_locations:
      each: MESSLOKATION
      as: unless_blank
      fields:
        _type: {at: boTyp, write: MESSLOKATION}
        _version: {like: version}
        id: {at: messlokationsId, as: melo, required: true}
        meter_numbers: {each: messlokationszaehler}
        registers:
          each: zaehlwerke
          fields:
            obis: obisKennzahl
            direction: {like: direction, at: richtung}
        metering_operators: {like: metering_operators}
    meter_numbers:
      each: ZAEHLER
      as: wrapped_text
      fields:
        _type: {at: boTyp, write: ZAEHLER}
        _version: {like: version}
        value: zaehlernummer
    customers: {like: customers}
    technical_resources:
      each: TECHNISCHE_RESSOURCE
      fields:
        _type: {at: boTyp, write: TECHNISCHE_RESSOURCE}
        _version: {like: version}
        id: {at: ressourcenId, as: technical_resource, required: true}
    controllable_resources:
      each: STEUERBARE_RESSOURCE
      fields:
        _type: {at: boTyp, write: STEUERBARE_RESSOURCE}
        _version: {like: version}
        id: {at: ressourcenId, as: controllable_resource, required: true}
        metering_operators: {like: metering_operators}
    network_locations:
      each: NETZLOKATION
      as: unless_blank
      fields:
        _type: {at: boTyp, write: NETZLOKATION}
        _version: {like: version}
        id: {at: netzlokationsId, as: nelo}
        metering_operators: {like: metering_operators}
