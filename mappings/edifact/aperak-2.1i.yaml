title: APERAK 2.1i, and read from 2.1 on
extends: _bdew
model: acknowledgement
dialects: ["2.1i"]
valid_from: 2025-04-04
match: {UNH/0065: APERAK, UNH/0052: D, UNH/0054: 07B, UNH/0051: UN, UNH/0057: [2.1i, "2.1*"]}
when: {level: application, verdict: "*"}
guide: aperak-2.1i
as: aperak
fields:
  accepted: {at: BGM/1001, required: true, codes: {"312": true, "313": false}}
  reference: SG2[RFF/1153=ACE]/RFF/1154
  reference_time: {at: "SG2[RFF/1153=ACE]/DTM[2005=171]/2380+2379", as: dtm_stamp}
  document: {at: "SG2[RFF/1153=AGO]/RFF/1154", also: "SG2[RFF/1153=ACW]/RFF/1154"}
  transaction: SG2[RFF/1153=TN]/RFF/1154
  header.sender: {in: "SG3[NAD/3035=MS]/NAD"}
  header.contact: {in: "SG3[NAD/3035=MS]", use: contact}
  header.receiver: {in: "SG3[NAD/3035=MR]/NAD"}
  errors:
    each: SG4
    fields:
      code: {at: ERC/9321, required: true}
      content: {at: "FTX[4451=ABO]/4440", also: FTX/4440}
      content_detail: FTX[4451=ABO]/4440.2+4440.3+4440.4+4440.5
      message_reference: SG5[RFF/1153=ACW]/RFF/1154
      message_text: SG5[RFF/1153=ACW]/FTX[4451=AAO]/4440+4440.2+4440.3+4440.4+4440.5
      message_segment_name: SG5[RFF/1153=ACW]/FTX[4451=Z02]/4440+4440.2+4440.3+4440.4+4440.5
      document: SG5[RFF/1153=AGO]/RFF/1154
      text: SG5[RFF/1153=AGO]/FTX[4451=AAO]/4440+4440.2+4440.3+4440.4+4440.5
      segment_name: SG5[RFF/1153=AGO]/FTX[4451=Z02]/4440+4440.2+4440.3+4440.4+4440.5
      transaction: SG5[RFF/1153=TN]/RFF/1154
      transaction_text: SG5[RFF/1153=TN]/FTX[4451=AAO]/4440+4440.2+4440.3+4440.4+4440.5
      transaction_segment_name: SG5[RFF/1153=TN]/FTX[4451=Z02]/4440+4440.2+4440.3+4440.4+4440.5
      grid_operator: SG5[RFF/1153=Z08]/RFF/1154
