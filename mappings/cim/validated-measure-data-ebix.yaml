title: NotifyValidatedMeasureData with the quality codes of ebIX
extends: validated-measure-data
match: {"#namespace": "urn:ebix:org:*"}
rules:
  quality:
    codes: {A04: ~, A06: ~, A01: ~, E01: measured, D01: calculated, "56": estimated, "36": adjusted}
    read_as: {E01: ~, D01: ~, "56": ~, "36": ~, A04: measured, A06: calculated, A01: adjusted}
