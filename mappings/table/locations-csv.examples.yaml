a location with its grid operator:
  input: |
    Marktlokations-ID;Energierichtung;Straße;Hausnummer;Postleitzahl;Ort;NB;NB von
    51000000011;AUSSP;Lindenallee;3;04999;Musterfelde;9900000000029;01.01.2026
  findings: [assumed]  # it states neither the metering nor the forecast basis
  canonical:
    locations:
      - market:
          id: "51000000011"
          address: {street: Lindenallee, house_number: "3", postcode: "04999"}
          grid_operators: [{party: "9900000000029", start: "2025-12-31T23:00:00Z"}]
