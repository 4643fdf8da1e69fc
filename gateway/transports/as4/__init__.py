"""BDEW's AS4 profile, and no other use of XML security.

`messages` seals and opens a user message: `packaging` (gzip and MIME), `header` (eb:Messaging), `signature`
and `encryption` each do one layer of it. `signals` has the receipts and errors that answer it. `trust` and
`revocation` judge certificates. `station` holds what the configuration names, and `client` sends.
"""
