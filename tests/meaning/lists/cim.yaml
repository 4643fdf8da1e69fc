may_differ: {}
filled_in: {}
left_out: {}
not_content: {}
refused: {}
not_written: {}
