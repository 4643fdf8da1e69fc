a refusal:
  input: |
    {"identification": "ID1", "valid": false, "reason": "It has expired."}
  canonical: {identification: ID1, valid: false, reason: It has expired.}
