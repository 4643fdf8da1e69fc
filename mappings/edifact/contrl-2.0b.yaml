title: CONTRL 2.0b, and read in any version
format: edifact
model: acknowledgement
valid_from: 2015-04-01
match: {UNH/0065: CONTRL, UNH/0052: [D, "*"], UNH/0054: ["3", "*"], UNH/0051: UN, UNH/0057: [2.0b, "*", ""]}
when: {level: syntax}
guide: contrl-2.0b
as: contrl
implied: [header]
parts:
  error: {code: "0085", tag: "0013", element: "0098", component: "0104"}
fields:
  reference: {at: UCI/0020, required: true}
  sender: UCI/0004
  sender_qualifier: UCI/0007
  receiver: UCI/0010
  receiver_qualifier: UCI/0007.2
  accepted: {at: UCI/0083, required: true, codes: {"7": true, "4": false}, read_as: {"8": true, "1": true}}
  action: {at: ./UCI/0083, codes: {}, read_as: {"7": "", "4": "", "*": "*"}, write_as: {"*": "*"}}
  error: {in: UCI, use: error}
  messages:
    each: SG1
    fields:
      reference: UCM/0062
      type: UCM/0065+0052+0054+0051+0057
      _rejected: {at: UCM/0083, fixed: "4"}
      error: {in: UCM, use: error}
      segments:
        each: SG2
        fields:
          position: {at: UCS/0096, required: true}
          code: UCS/0085
          elements: {each: UCD, fields: {code: "0085", element: "0098", component: "0104"}}
