consumption with a loss, less production:
  like: utilts-1.1c/consumption with a loss, less production
  replace: {"UN:1.1c": "UN:1.1a"}
  findings: [no-rules]
