title: "Activation: reserves that were ordered"
extends: _readable
as_sent: true
match: {"#market": Activation_MarketDocument}
settings: {kind: schedule, id_is_label: true}
