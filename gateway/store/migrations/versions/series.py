"""Time series and their cancellations."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Integer, LargeBinary, Text, text

revision = "series"
down_revision = "spine"


def upgrade() -> None:
    op.create_table(
        "series",
        Column("message_id", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("dated_at", BigInteger, nullable=False),
        Column("revision", BigInteger, nullable=False),
        Column("received_at", BigInteger, nullable=False),
        Column("owner", Text, nullable=False),
        Column("receiver", Text),
        Column("document_id", Text),
        Column("name", Text, nullable=False),
        Column("location", Text, nullable=False),
        Column("meter_location", Text),
        Column("register", Text, nullable=False),
        Column("calculated", Boolean, nullable=False),
        Column("unit", Text),
        Column("starts", BigInteger),
        Column("ends", BigInteger),
        Column("size", Integer, nullable=False),
        Column("head", LargeBinary, nullable=False),
        Column("data", LargeBinary, nullable=False),
    )
    op.create_index("series_location", "series", ["location", "ends", "starts"])
    op.create_index("series_name", "series", ["name"])
    given = text("meter_location IS NOT NULL")
    op.create_index(
        "series_meter", "series", ["meter_location", "ends"], sqlite_where=given, postgresql_where=given
    )
    op.create_table(
        "cancellations",
        Column("owner", Text, primary_key=True),
        Column("document_id", Text, primary_key=True),
        Column("message_id", Text, primary_key=True),
    )
