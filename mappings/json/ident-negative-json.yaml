title: MaLo-Ident negative answer, BDEW API 1
extends: _ident
model: ident-negative
valid_from: 2000-01-01
match: {responseCode: "*"}
fields:
  _v2_operator: {like: version_2, at: identifierNetworkOperator}
  refusal.tree: {at: decisionTree, as: decision_tree, required: true}
  refusal.code: {at: responseCode, as: answer_code, required: true}
  refusal.reason: reason
  refusal.grid_operator: {at: networkOperator, as: partner_number}
