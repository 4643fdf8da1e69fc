# What the IEC 62325 documents share.
format: cim
rules:
  scheme: {codes: {A01: eic, A10: gs1, NDE: bdew}, read_as: {"*": ""}}
  role:
    codes: {A25: MSB, A18: NB, A12: LF, A08: BKV, A04: UENB, A05: BIKO, A32: A32, A33: A33}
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
