"""Requests and answers of MaLo-Ident."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "identifications"
down_revision = "locations"


def upgrade() -> None:
    op.create_table(
        "identifications",
        Column("id", Text, primary_key=True),
        Column("stage", Text, nullable=False),
        Column("message_id", Text, nullable=False),
        Column("received_at", BigInteger, nullable=False),
        Column("owner", Text, nullable=False),
        Column("receiver", Text),
        Column("reference", Text),
        Column("process_id", Text),
        Column("result", Text),
        Column("location", Text),
        Column("message", LargeBinary, nullable=False),
        Column("path", LargeBinary),
    )
    op.create_index("identifications_reference", "identifications", ["reference"])
    op.create_index("identifications_process", "identifications", ["process_id"])
    op.create_index("identifications_time", "identifications", ["received_at", "id"])
