"""Under which numbers a message went on, so that its cancellation can name them."""

from alembic import op
from sqlalchemy import Column, Text, text

revision = "renamings"
down_revision = "forwarding"


def upgrade() -> None:
    for name in ("original_id", "location"):
        op.add_column("forwarded", Column(name, Text))
    given = text("original_id IS NOT NULL")
    op.create_index(
        "forwarded_original", "forwarded", ["original_id"], sqlite_where=given, postgresql_where=given
    )
