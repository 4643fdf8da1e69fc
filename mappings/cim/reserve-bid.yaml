title: "ReserveBid: offers of balancing capacity and energy"
extends: _readable
as_sent: true
match: {"#market": ReserveBid_MarketDocument}
settings: {kind: capacity, id_is_label: true}
fields:
  series:
    fields:
      periods: {fields: {points: {fields: {quantities: quantity.quantity}}}}
