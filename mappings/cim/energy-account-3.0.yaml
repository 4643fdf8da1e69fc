title: EnergyAccount 3.0
extends: energy-account-4.1
only: read
match: {"#namespace": "urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:3:0"}
fields:
  series:
    fields:
      periods: {fields: {points: {fields: {quantities: quantity, others: secondaryQuantity}}}}
