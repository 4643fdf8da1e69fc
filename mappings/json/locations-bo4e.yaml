title: Master data as BO4E objects
extends: _bo4e
model: locations
valid_from: 2000-01-01
# Users' files inherit this match, and may rename what stands below it. So the codec narrows it: in traffic that
# no route has declared to be master data, it refuses a document with any further object that no rule reads.
match: {stammdaten: "*"}
transactions: locations
implied: [header.id, header.created]
fields:
  _transaction: {at: transaktionsdaten, refuse: "These are process data of no process that we know. Master data have only `stammdaten`."}
  _process: {at: zusatzdaten, refuse: "These are process data of no process that we know. Master data have only `stammdaten`."}
  locations:
    each: .
    as: master_data
    fields:
      markets: {each: stammdaten/MARKTLOKATION, use: market}
      rest: {in: stammdaten, use: objects, required: true, fields: {market: ~}, implied: [market]}
