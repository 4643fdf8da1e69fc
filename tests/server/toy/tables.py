from sqlalchemy import Column, Table, Text

from gateway.store.schema import metadata

tally = Table("toy_tally", metadata, Column("message_id", Text), Column("sender", Text))
