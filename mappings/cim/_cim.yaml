# What the IEC 62325 documents share.
format: cim
rules:
  scheme: {codes: {A01: eic, A10: gs1, NDE: bdew}, read_as: {"*": ""}}
  role:
    codes: {A25: MSB, A18: NB, A12: LF, A08: BKV, A04: UENB, A05: BIKO,
            A01: A01, A02: A02, A06: A06, A07: A07, A09: A09, A10: A10, A11: A11, A13: A13, A14: A14, A15: A15,
            A16: A16, A19: A19, A20: A20, A21: A21, A22: A22, A26: A26, A27: A27, A28: A28, A29: A29, A30: A30,
            A31: A31, A32: A32, A33: A33, A34: A34, A35: A35, A36: A36, A37: A37, A38: A38, A39: A39, A40: A40,
            A41: A41, A42: A42, A43: A43, A44: A44, A45: A45, A46: A46, A47: A47, A48: A48, A51: A51, A52: A52,
            A53: A53, A54: A54, A55: A55, A56: A56, A57: A57, A58: A58, A59: A59, A60: A60}
    read_as: {A23: MSB, A24: MSB, A17: NB, A50: NB, A49: UENB, "*": "*"}
    write_as: {"*": A33}
parts:
  interval:
    start: {at: start, as: cim_minutes, required: true}
    end: {at: end, as: cim_minutes, required: true}
  sender:
    id: sender_MarketParticipant.mRID
    scheme: {at: sender_MarketParticipant.mRID/@codingScheme, like: scheme}
    role: {at: sender_MarketParticipant.marketRole.type, like: role, default: A33}
  receiver:
    id: receiver_MarketParticipant.mRID
    scheme: {at: receiver_MarketParticipant.mRID/@codingScheme, like: scheme}
    role: {at: receiver_MarketParticipant.marketRole.type, like: role, default: A33}
