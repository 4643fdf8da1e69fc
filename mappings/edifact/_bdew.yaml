# What the German EDIFACT messages share.
format: edifact
parts:
  party:
    id: {at: "3039", required: true}
    scheme: {at: "3055", codes: {"293": bdew, "9": gs1, "332": dvgw, "305": eic}, default: "293"}
  contact:
    name: CTA[3139=IC]/3412
    channels:
      each: COM
      fields:
        address: {at: "3148", required: true}
        kind: {at: "3155", required: true, codes: {EM: email, TE: phone, AJ: other_phone, AL: mobile, FX: fax}}
fields:
  header.id: {at: BGM/1004, fit: 35, required: true}
  header.created: {at: "DTM[2005=137]/2380+2379", as: dtm_stamp, required: true}
  header.sender: {in: "SG2[NAD/3035=MS]/NAD", use: party, as: party}
  header.receiver: {in: "SG2[NAD/3035=MR]/NAD", use: party, as: party}
