# A grid operator's gateway with a partner on each transport. docs/configuration.md explains every key.
# Folders are relative to this file, and must exist.
parties: ["9900000000029"]
retention_days: 400

partners:
  - name: metering  # EDIFACT, through an AS4 adapter's folders
    ids: ["9900000000011"]
    roles: [MSB]
    format: edifact
    tolerate: [segment-count]
    inbox: {path: as4/metering/in}
    delivery: {transport: folder, path: as4/metering/out}

  - name: supplier  # REST, by webhook
    ids: ["9900000000037"]
    roles: [LF]
    format: json
    default_receiver: "9900000000011"
    delivery:
      transport: webhook
      url: https://supplier.example/api
      oauth:
        token_url: https://supplier.example/api/oauth/token
        client_id: grid
        secret_env: SECRET_AT_SUPPLIER

  - name: balancing  # CIM, from its mailbox
    ids: ["9900000000045"]
    roles: [BKV]
    format: cim
    strict: true

clients:
  - {id: supplier, parties: ["9900000000037"], secret_env: SUPPLIER_SECRET}
  - {id: balancing, parties: ["9900000000045"], secret_env: BALANCING_SECRET}
