title: EnergyAccount 4.2
extends: energy-account-4.1
as_sent: true
match: {"#namespace": "urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:4:2"}
settings:
  order: >-
    mRID businessType product objectAggregation curveType area_Domain.mRID MarketParticipant(mRID) marketAgreement.mRID
    measurement_Unit.name currency_Unit.name marketEvaluationPoint.mRID marketEvaluationPoint.flowCommodityOption
    mktPSRType.psrType accountingPoint.settlementMethod Period Reason
fields:
  series:
    fields:
      balancing_group: {at: MarketParticipant/mRID, also: marketParticipant.mRID}
      group_scheme: {at: MarketParticipant/mRID/@codingScheme, also: marketParticipant.mRID/@codingScheme}
      labels.psrType: mktPSRType.psrType
      labels: {rest: [marketAgreement.mRID, marketEvaluationPoint.flowCommodityOption, accountingPoint.settlementMethod]}
      attributes: {rest: [MarketParticipant/party_MarketRole.type, Reason/*]}
