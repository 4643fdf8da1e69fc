"""The meter portal."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "meters"
down_revision = "locations"


def upgrade() -> None:
    op.create_table(
        "meters",
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("registered_at", BigInteger, nullable=False),
        Column("message_id", Text, nullable=False),
        Column("registration", LargeBinary),
        Column("link", LargeBinary),
        Column("location", Text),
    )
    op.create_index("meters_location", "meters", ["location"])
    op.create_table(
        "meter_readings",
        Column("meter", BigInteger, primary_key=True, autoincrement=False),
        Column("at", BigInteger, primary_key=True, autoincrement=False),
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("value", BigInteger, primary_key=True, autoincrement=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "meter_logs",
        Column("meter", BigInteger, primary_key=True, autoincrement=False),
        Column("digest", LargeBinary, primary_key=True),
        Column("received_at", BigInteger, nullable=False),
        Column("entry", LargeBinary, nullable=False),
    )
