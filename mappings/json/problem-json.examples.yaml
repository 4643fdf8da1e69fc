a bad request:
  input: |
    {"type": "about:blank", "title": "Bad Request", "status": 400, "detail": "The series has no values."}
  canonical: {verdict: rejected, reasons: [{text: The series has no values.}]}
