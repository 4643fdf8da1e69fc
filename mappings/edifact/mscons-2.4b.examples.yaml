a load profile:
  like: mscons-2.5/a load profile
  replace: {"UN:2.5": "UN:2.4b"}
  findings: [no-rules]
