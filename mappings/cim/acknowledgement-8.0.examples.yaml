a rejected series:
  like: acknowledgement-8.1/a rejected series
  replace: {"document:8:1": "document:8:0"}
