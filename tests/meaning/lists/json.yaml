may_differ: {}
filled_in:
  JSON/timeSeries/timeSeriesId: The API finds a series by it. We make it of the location and the content.
  JSON/timeSeries/resolution: The API demands it, and it follows from the intervals.
  JSON/timeSeries/period/*: The API demands it, and it follows from the intervals.
left_out: {}
not_content: {}
refused:
  formula/function-dialect-examples.json: unknown-document. These are examples of another formula language.
  formula/spec-L054-bad-both-ids.json: location. The specification shows it as a faulty body.
  formula/spec-L110-bad-malo.json: location. The specification shows it as a faulty body.
  formula/spec-L493-bad-melo.json: location. The specification shows it as a faulty body.
  maloident/draft-v2-request.json: unsupported. It is of version 2.
  maloident/draft-v2-result_negative.json: unsupported. It is of version 2.
  maloident/draft-v2-result_positive.json: unknown-document. It is of version 2.
  meaning/v2-request.json: unsupported. It is of version 2.
  meter/spec-L041-history-request.json: unknown-document. It is a query, not a message.
  meter/spec-L051-history-response.json: missing. It is the result of a query, not a message.
  meter/spec-L093-register-response.json: unknown-document. It holds only the row numbers of a portal.
not_written: {}
