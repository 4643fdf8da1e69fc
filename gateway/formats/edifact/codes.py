"""Which finding becomes which code of CONTRL or APERAK."""

# An error with one of these codes is a fault of syntax: one CONTRL rejects the whole file.
CONTRL_CODES = {
    "syntax-version": "2", "wrong-receiver": "7", "invalid-envelope": "12", "invalid-value": "12",
    "unknown-code": "12", "unknown-document": "12", "cut-off": "13", "missing-element": "13",
    "missing-segment": "13", "no-envelope": "13", "segment-not-allowed": "15", "too-many-parts": "16",
    "decimal-mark": "19", "service-character": "20", "invalid-character": "21", "encoding": "21",
    "byte-order-mark": "21", "sender-not-allowed": "23",
    "duplicate": "26", "reference-mismatch": "28", "segment-count": "29", "message-count": "29",
    "no-message": "32", "repeated": "35", "too-many-segments": "35", "too-many-groups": "36",
    "not-numeric": "37", "too-long": "39",
}  # fmt: skip
CONTRL_TEXTS = {
    "2": "syntax version not supported", "7": "not the recipient", "12": "invalid value", "13": "missing",
    "15": "not allowed here", "16": "too many parts", "19": "wrong decimal mark",
    "20": "bad service character", "21": "invalid character",
    "22": "invalid service character", "23": "unknown sender",
    "25": "test flag not supported", "26": "duplicate", "28": "references differ", "29": "count is wrong",
    "32": "no message", "35": "too many segments", "36": "too many groups", "37": "wrong type of character",
    "38": "no digit before the decimal mark", "39": "too long", "40": "too short",
}  # fmt: skip
# The codes that each level knows; any other falls back to "invalid value", or "not allowed here".
LEVEL_CODES = {
    "UCI": {"2", "7", "12", "13", "16", "20", "21", "23", "25", "26", "28", "29", "32"},
    "UCM": {"12", "13", "16", "21", "22", "26", "28", "29", "39"},
    "UCS": {"13", "15", "16", "22", "35", "36"},
    "UCD": {"12", "13", "16", "19", "21", "22", "37", "38", "39", "40"},
}
APERAK_CODES = {
    "unknown-location": "Z10", "unknown-reference": "Z33", "formula-cycle": "Z21",
    "formula-missing-step": "Z21", "formula-slices": "Z21", "bad-reference": "Z21",
    "missing": "Z29", "no-quantity": "Z29", "no-time": "Z29",
    "series-incomplete": "Z30", "unsupported-message": "Z31", "cannot-forward": "Z31", "interval": "Z34",
    "too-many-codes": "Z38", "code-not-allowed": "Z39", "too-many-repeats": "Z40",
    "overlap": "Z41", "outside-period": "Z41", "not-midnight": "Z41", "ambiguous-time": "Z41",
    "implausible-time": "Z41", "slices-overlap": "Z41",
}  # fmt: skip
APERAK_OTHERWISE = "Z35"
NEEDS_SEGMENT_NAME = {"Z21", "Z29", "Z35", "Z38", "Z39", "Z40", "Z41"}
NAMES_LOCATION = {"Z10", "Z14", "Z15", "Z16", "Z17", "Z18"}  # in FTX+ABO
