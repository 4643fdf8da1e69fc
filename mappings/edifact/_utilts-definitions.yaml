# Overviews and rolled-out definitions. The six use cases differ only in their qualifiers.
extends: _utilts
model: definitions
match: {UNH/0057: [1.1e, 1.1d]}
transactions: sets
parts:
  overview:
    id: {at: "IDE[7495=24]/7402", fit: 35, required: true}
    valid_from: {at: "DTM[2005=157]/2380+2379", as: dtm}
    version: {at: "DTM[2005=293]/2380+2379", as: dtm_seconds}
    in_use: {at: "STS[9015=Z36]/4405", codes: {Z45: true, Z46: false}}
    use_case: {at: "SG6[RFF/1153=Z13]/RFF/1154", required: true}
    complaint_id: SG6[RFF/1153=AGI]/RFF/1154
  rolled_out:
    id: {at: "IDE[7495=24]/7402", fit: 35, required: true}
    code: {at: "LOC[3227=Z09]/3225", required: true}
    valid_from: {at: "DTM[2005=Z34]/2380+2379", as: dtm}
    valid_to: {at: "DTM[2005=Z35]/2380+2379", as: dtm}
    version: {at: "DTM[2005=293]/2380+2379", as: dtm_seconds}
    use_case: {at: "SG6[RFF/1153=Z13]/RFF/1154", required: true}
    complaint_id: SG6[RFF/1153=AGI]/RFF/1154
  definition:
    frequency: {at: "SG9/CAV[7111=ZE0]/7110", codes: {Z33: once, Z34: yearly}}
    transmissible: {at: "SG9/CAV[7111=ZD5]/7110", codes: {Z23: true, Z24: false}}
