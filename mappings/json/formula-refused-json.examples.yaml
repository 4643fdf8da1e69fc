a refusal:
  input: |
    {"error": "Bad Request", "message": "Validation failed", "transactionId": "TX1",
     "validationErrors": ["The formula has no time slice."]}
  canonical: {verdict: rejected, original_kind: formula, original: {id: TX1}}
