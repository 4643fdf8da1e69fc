no location was found:
  input: |
    {"decisionTree": "E_0594", "responseCode": "A10", "reason": "Nicht gefunden"}
  canonical: {refusal: {tree: E_0594, code: A10, reason: Nicht gefunden}}
