"""The ids of the AS4 messages that were received."""

from alembic import op
from sqlalchemy import Column, LargeBinary, Text

revision = "as4"
down_revision = "spine"


def upgrade() -> None:
    op.create_table(
        "as4_received",
        Column("sender", Text, primary_key=True),
        Column("as4_id", Text, primary_key=True),
        Column("message_id", Text, nullable=False),
        Column("digest", LargeBinary, nullable=False),
    )
