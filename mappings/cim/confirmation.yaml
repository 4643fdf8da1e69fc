title: "Confirmation and AnomalyReport: the answers to a schedule"
extends: _readable
as_sent: true
match: {"#market": [Confirmation_MarketDocument, AnomalyReport_MarketDocument], "#points": "*"}
settings: {kind: schedule}
