an overview:
  like: utilts-25004/an overview
  replace: {"UN:1.1e": "UN:1.1c"}
