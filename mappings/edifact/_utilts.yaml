extends: _bdew
guide: utilts-1.1e
match: {UNH/0065: UTILTS, UNH/0052: D, UNH/0054: 18A, UNH/0051: UN, UNH/0057: 1.1e}
fields:
  _document: {at: BGM/1001, fixed: Z36}
  header.contact: {in: "SG2[NAD/3035=MS]/SG3", use: contact}
