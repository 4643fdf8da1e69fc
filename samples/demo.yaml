# What `marktgate serve --demo` runs with, and a starting point for a configuration of your own.
# The demo client is not listed: it exists only under --demo. Every key is in docs/configuration.md.

# The gateway's own market partner ids. The first receives messages that name no receiver.
# parties: ["9900000000029"]

# A sender without a profile is answered in the format it sent, by its mailbox.
partners: []
#  - name: stadtwerke
#    ids: ["9900000000011"]
#    roles: [MSB]
#    format: edifact
#    strict: true
#    delivery: {transport: mailbox}

clients: []
#  - id: stadtwerke
#    parties: ["9900000000011"]
#    secret_env: STADTWERKE_SECRET

limits:
  rate: 100
  burst: 200
