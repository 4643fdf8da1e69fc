a postcode as a number:
  input: |
    {"id": 42, "person": {"firstname": "Erika", "lastname": "Musterfrau"},
     "address": {"street": "Lindenallee 3", "plz": 4999, "city": "Musterfelde"}}
  written: |
    {"id": 42, "person": {"firstname": "Erika", "lastname": "Musterfrau"},
     "address": {"street": "Lindenallee 3", "plz": "04999", "city": "Musterfelde"}}
  canonical: {meter: 42, owner: {last_name: Musterfrau}, site: {postcode: "04999", city: Musterfelde}}
