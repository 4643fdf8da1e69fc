a year with two changes:
  like: utilts-25005/a year with two changes
  replace: {"UN:1.1e": "UN:1.1c"}
