title: Acknowledgement 7.0
extends: acknowledgement-8.1
dialects: ["7.0"]
as_sent: true
match: {"#namespace": "urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:7:0"}
settings: {id_length: 35}
fields:
  header.attributes.received_process: ~
  header.id: {fit: 35}
