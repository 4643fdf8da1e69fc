title: A customer portal's registration of a meter
format: json
model: meter-registration
valid_from: 2000-01-01
match: {id: "*", person: "*"}
implied: [header.id, header.created]
fields:
  meter: {at: id, as: meter_id, required: true}
  location: {at: melo_id, also: [meloId, messlokationsId], as: melo}
  owner:
    in: person
    required: true
    fields:
      first_name: {at: firstname, required: true}
      last_name: {at: lastname, required: true}
      gender: {at: gender, as: number_or_text}
      phone: phone
      email: email
  site:
    in: address
    required: true
    fields:
      street: {at: street, required: true}
      postcode: {at: plz, as: numeric_postcode, required: true}
      city: {at: city, required: true}
      state: state
      country: country
