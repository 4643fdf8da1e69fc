may_differ:
  ScheduleMessage/ScheduleTimeSeries/MeasurementUnit/@v: One series of the corpus states its unit twice. It comes back once.
filled_in: {}
left_out:
  Acknowledgement_MarketDocument/THIS_IS_WRONG: An element that its author put in to break the schema.
not_content: {}
refused:
  confirmation/market-messages__iec62325-451-2-confirmation_v5_1.xml: not-well-formed. A tag is closed under another name.
  not-well-formed/elering__iec62325-451-2-confirmation_v5_1.xml: not-well-formed. A tag is closed under another name.
  not-well-formed/elering__DSR_SettlementDocument.xml: not-well-formed. A tag is closed under another name.
  other/elering__DetailsedSettlementReport.xml: unknown-document. It is no IEC 62325 document, and is passed through.
  meaning/misspelt-point.xml: missing. Its Points are misspelt.
not_written: {}
