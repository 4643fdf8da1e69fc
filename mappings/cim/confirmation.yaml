title: "Confirmation and AnomalyReport: the answers to a schedule"
extends: _readable
as_sent: true
match: {"#points": [Confirmation_MarketDocument, AnomalyReport_MarketDocument]}
settings: {kind: schedule}
