title: EnergyAccount 3.0
extends: energy-account-4.1
as_sent: true
match: {"#namespace": "urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:3:0"}
settings: {only_as_sent: true}
fields:
  series:
    fields:
      periods: {fields: {points: {fields: {quantities: quantity, others: secondaryQuantity}}}}
