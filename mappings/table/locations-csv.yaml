# Headings are compared without case, blanks or punctuation, and with ä as ae and ß as ss.
title: Master data as a spreadsheet saves them
format: csv
model: locations
valid_from: 2000-01-01
match: {column: [marktlokationsid, marktlokation, maloid, malo, netzlokationsid, neloid, nelo]}
transactions: locations
as: location_table
implied: [header.id, header.created]
settings:
  encoding: utf-8-sig  # by this mark, a spreadsheet knows the encoding
  line_end: crlf
  columns: [Marktlokations-ID, Energierichtung, Messtechnische Einordnung, Regelzone, Stillgelegt ab,
            Vollmacht erforderlich, Straße, Hausnummer, Adresszusatz, Postleitzahl, Ort, Landescode, Gemarkung/Flur,
            Flurstück, Flurstück-Nummer, Breitengrad, Längengrad, Marktlokationstyp, Gültig ab, Gültig bis,
            NB, NB von, NB bis, MSB, MSB von, MSB bis, ÜNB, ÜNB von, ÜNB bis, LF, LF von, LF bis, Bilanzkreis,
            Bilanzierungsbeginn, Bilanzierungsende, Wahlrecht Prognosegrundlage, Tranchen-ID, Aufteilungsmenge,
            Messlokations-ID, Zählernummer, OBIS-Kennzahl, Richtung, Nachname, Vorname, Anrede, Firma, Kundennummer,
            Netzlokations-ID]
rules:
  direction:
    codes: {AUSSP: consumption, EINSP: production}
    read_as: {Verbrauch: consumption, Erzeugung: production, consumption: consumption, production: production}
  flag:
    codes: {ja: true, nein: false}
    read_as: {WAHR: true, FALSCH: false, "true": true, "false": false, "1": true, "0": false, x: true}
  party: {at: ., as: partner}
  date: {as: local_time}
  end: {as: local_end}
fields:
  rows:
    each: row
    as: location_row
    fields:
      registers:
        each: .
        as: unless_blank
        fields:
          obis: {at: obiskennzahl, also: obis}
          direction: {like: direction, at: richtung}
      location:
        in: .
        fields:
          market.id: {at: marktlokationsid, also: [marktlokation, maloid, malo], as: malo}
          market.direction: {like: direction, at: energierichtung}
          market.metering:
            at: messtechnischeeinordnung
            codes: {IMS: smart, KME_MME: conventional, KEINE_MESSUNG: none}
          market.area: regelzone
          market.shut_down: {like: date, at: stillgelegtab}
          market.needs_authorisation: {like: flag, at: vollmachterforderlich}
          market.address:
            in: .
            as: unless_blank
            fields:
              street: {at: strasse, also: str}
              house_number: {at: hausnummer, also: [hausnr, hnr, hsnr, strasse>nr, str>nr], as: table_house_number}
              addition: {at: adresszusatz, also: [zusatz, hausnummernzusatz]}
              postcode: {at: postleitzahl, also: plz, as: postcode}
              city: {at: ort, also: stadt}
              country: {at: landescode, as: country}
          market.parcels:
            each: .
            as: unless_blank
            fields:
              district: gemarkungflur
              lot: {at: flurstueck, as: not_a_date}
              sub_lot: {at: flurstuecknummer, as: not_a_date}
          market.coordinates: {in: ., fields: {latitude: breitengrad, longitude: laengengrad}}
          market.usages:
            each: marktlokationstyp
            fields:
              kind:
                at: .
                codes: {STANDARD_MARKTLOKATION: standard, RUHENDE_MARKTLOKATION: dormant, KUNDENANLAGE: customer_facility}
              start: {like: date, at: ../gueltigab}
              end: {like: end, at: ../gueltigbis}
          market.grid_operators:
            each: nb
            fields: {party: {like: party}, start: {like: date, at: ../nbvon}, end: {like: end, at: ../nbbis}}
          market.metering_operators:
            each: msb
            fields: {party: {like: party}, start: {like: date, at: ../msbvon}, end: {like: end, at: ../msbbis}}
          market.transmission_operators:
            each: uenb
            fields: {party: {like: party}, start: {like: date, at: ../uenbvon}, end: {like: end, at: ../uenbbis}}
          market.suppliers:
            each: lf
            fields: {party: {like: party}, start: {like: date, at: ../lfvon}, end: {like: end, at: ../lfbis}}
          balancing:
            each: .
            as: unless_blank
            fields:
              group: bilanzkreis
              start: {like: date, at: bilanzierungsbeginn}
              end: {like: end, at: bilanzierungsende}
              location: {at: tranchenid, as: malo}
              forecast_choice: {at: wahlrechtprognosegrundlage, codes: {DURCH_LF: true, DURCH_LF_NICHT_GEGEBEN: false}}
          tranches:
            each: tranchenid
            fields:
              id: {at: ., as: malo}
              percent: {at: ../aufteilungsmenge, as: any_decimal}
          meter_locations: {each: messlokationsid, also: [messlokation, meloid, melo], as: melo_by_id}
          meter_numbers: {each: zaehlernummer, also: [zaehlernr, zaehler, geraetenummer]}
          customers:
            each: .
            as: person_and_company
            fields:
              surname: {at: nachname, also: [name1, name]}
              first_names: {at: vorname, also: name2}
              title: anrede
              company: firma
              number: {at: kundennummer, also: [kundennr, kdnr]}
          network_locations:
            each: netzlokationsid
            also: [neloid, nelo]
            fields: {id: {at: ., as: nelo}}
