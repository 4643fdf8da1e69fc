"""Master data and their index."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "locations"
down_revision = "spine"


def upgrade() -> None:
    op.create_table(
        "locations",
        Column("id", Text, primary_key=True),
        Column("received_at", BigInteger, nullable=False),
        Column("message_id", Text, nullable=False),
        Column("number", BigInteger, nullable=False),
        Column("data", LargeBinary, nullable=False),
    )
    op.create_table(
        "location_terms",
        Column("term", BigInteger, primary_key=True, autoincrement=False),
        Column("location", Text, primary_key=True),
        sqlite_with_rowid=False,
    )
