title: Acknowledgement 8.0
extends: acknowledgement-8.1
dialects: ["8.0"]
as_sent: true
match: {"#namespace": "urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:0"}
settings: {id_length: 35}
fields:
  header.id: {fit: 35}
# The answer to documents of its own generation, which know only ids of 35 characters.
valid_from: 2000-01-01
when:
  original.envelope.message_type:
    - "*:scheduledocument:5:[01]"
    - "*:generationloaddocument:3:[01]"
    - "*:publicationdocument:7:[0-3]"
    - "*:energyaccountdocument:[34]:0"
    - "*:measurementvaluedocument:1:0"
