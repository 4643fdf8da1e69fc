a trade for the day ahead:
  input: |
    <ScheduleMessage DtdVersion="2" DtdRelease="3">
      <MessageIdentification v="DOC1"/>
      <MessageVersion v="1"/>
      <MessageType v="A01"/>
      <ProcessType v="A01"/>
      <ScheduleClassificationType v="A01"/>
      <SenderIdentification v="11XMARKTGATE-A-N" codingScheme="A01"/>
      <SenderRole v="A08"/>
      <ReceiverIdentification v="11XMARKTGATE-B-K" codingScheme="A01"/>
      <ReceiverRole v="A04"/>
      <MessageDateTime v="2026-12-02T08:00:00Z"/>
      <ScheduleTimeInterval v="2026-11-30T23:00Z/2026-11-30T23:30Z"/>
      <ScheduleTimeSeries>
        <SendersTimeSeriesIdentification v="S1"/>
        <SendersTimeSeriesVersion v="1"/>
        <BusinessType v="A02"/>
        <Product v="8716867000016"/>
        <ObjectAggregation v="A01"/>
        <InArea v="10YDE-EON------1" codingScheme="A01"/>
        <OutArea v="10YDE-EON------1" codingScheme="A01"/>
        <MeasurementUnit v="MAW"/>
        <Period>
          <TimeInterval v="2026-11-30T23:00Z/2026-11-30T23:30Z"/>
          <Resolution v="PT15M"/>
          <Interval><Pos v="1"/><Qty v="1.5"/></Interval>
          <Interval><Pos v="2"/><Qty v="2.25"/></Interval>
        </Period>
      </ScheduleTimeSeries>
    </ScheduleMessage>
  canonical:
    series:
      - nature: schedule
        unit: MW
        labels: {inDomain: 10YDE-EON------1}
        values:
          starts: ["2026-11-30T23:00:00Z", "2026-11-30T23:15:00Z"]
          ends: ["2026-11-30T23:15:00Z", "2026-11-30T23:30:00Z"]
          quantities: ["1.5", "2.25"]
