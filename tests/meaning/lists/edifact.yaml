may_differ:
  EDIFACT/UN[BZ]/*: We write an envelope of our own.
  "*/UNH/1:1": The message's reference belongs to the envelope.
  "*/UNT/*": It repeats that reference, and counts the segments.
filled_in: {}
left_out: {}
not_content:
  EDIFACT/UNB/1:*: The syntax level says how to read the bytes.
refused: {}
not_written: {}
