title: MSCONS 13006, cancellation, up to 2.4c
extends: _bdew
model: cancellation
dialects: [mscons, "2.4c"]
valid_from: 2024-04-03
match:
  UNH/0065: MSCONS
  UNH/0052: D
  UNH/0054: [04B, 99A]
  UNH/0051: UN
  UNH/0057: [2.4c, 2.4b, 2.4a, "2.3", 2.3a, 2.3b, 2.3c, "2.2", 2.2a, 2.2b, 2.2c, 2.2d, 2.2e, 2.2f, 2.2g, 2.2h, 2.2i]
  BGM/1225: "1"
guide: mscons-2.4c
as: mscons_cancellation
fields:
  document_type: {at: BGM/1001, default: "7"}
  cancels: {at: "SG1[RFF/1153=ACW]/RFF/1154", required: true}
  _use_case: {at: "SG1[RFF/1153=Z13]/RFF/1154", fixed: "13006"}
  header.contact: {in: "SG2[NAD/3035=MS]/SG4", use: contact}
  _section: {at: UNS/0081, fixed: D}
  _delivery_point: {at: SG5/NAD/3035, write: DP}
  _location: {at: SG5/SG6/LOC/3227, write: "172"}
  location: SG5/SG6/LOC/3225
