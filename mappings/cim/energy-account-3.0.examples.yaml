sums of generation and consumption:
  like: energy-account-4.1/sums of generation and consumption
  replace: {"document:4:1": "document:3:0", in_Quantity.quantity: quantity, out_Quantity.quantity: secondaryQuantity}
