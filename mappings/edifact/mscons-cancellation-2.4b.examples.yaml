a cancellation:
  like: mscons-cancellation-2.5/a cancellation
  replace: {"UN:2.5": "UN:2.4b"}
  findings: [no-rules]
