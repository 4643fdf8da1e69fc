title: Answer 201 of a partner's time-series API that has rejected every series
extends: acceptance-json
only: write
valid_from: 2000-01-01
when: {verdict: rejected, header.form.body: acceptance}
