a reading and a line of the log:
  input: |
    {"readings": [{"id": 1, "timestamp": 1796079600000, "value": 120050}],
     "logs": [{"id": 1, "timestamp": 1796079600000, "message": "Started"}]}
  canonical: {readings: [{id: 1, at: 1796079600000, value: 120050}], logs: [{text: Started}]}
