title: APERAK 2.1h, which can only reject
extends: aperak-2.1i
dialects: ["2.1h"]
valid_from: 2022-10-01
match: {UNH/0057: 2.1h}
when: {verdict: [rejected, partial]}
