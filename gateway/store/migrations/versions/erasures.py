"""The record of each run of `erase`, and the indexes by which old personal data are found."""

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, Text

revision = "erasures"
down_revision = ("identifications", "meters")


def upgrade() -> None:
    op.create_table(
        "erasures",
        Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
        Column("erased_at", BigInteger, nullable=False),
        Column("operator", Text, nullable=False),
        Column("asked", Text, nullable=False),
        Column("removed", Text, nullable=False),
    )
    op.create_index("meter_logs_time", "meter_logs", ["received_at"])
    op.create_index("identifications_message", "identifications", ["message_id"])
