"""Whether a message is marked as a test, so that a list of messages can show it."""

from alembic import op
from sqlalchemy import Boolean, Column, false

revision = "marked_tests"
down_revision = "forwarding"


def upgrade() -> None:
    op.add_column("messages", Column("is_test", Boolean, nullable=False, server_default=false()))
