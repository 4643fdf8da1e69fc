a rejection:
  like: aperak-2.2/a rejection
  replace: {"UN:2.2": "UN:2.1i"}
