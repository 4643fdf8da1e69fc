a rejection:
  like: utilts-answer-1.1c/a rejection
  replace: {"UN:1.1c": "UN:1.1b"}
  findings: [no-rules]
