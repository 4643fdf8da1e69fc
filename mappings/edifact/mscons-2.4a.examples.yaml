a load profile:
  like: mscons-2.5/a load profile
  replace: {"UN:2.5": "UN:2.4a"}
  findings: [no-rules]
