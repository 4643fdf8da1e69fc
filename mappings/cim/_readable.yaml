# The base of a mapping for one kind of market document, which adds its own `match`.
extends: market-document
match: {"#points": ~}
settings: {kind: profile}
