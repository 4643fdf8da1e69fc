"""Webhooks, folders and forwarding."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Integer, Text, false, text

revision = "transports"
down_revision = "spine"


def upgrade() -> None:
    op.add_column("messages", Column("forwards", Boolean, nullable=False, server_default=false()))
    for name in ("reference", "transaction_id", "path", "cause"):
        op.add_column("deliveries", Column(name, Text))
    for name in ("due_at", "called_at"):
        op.add_column("deliveries", Column(name, BigInteger))
    op.add_column("deliveries", Column("attempts", Integer, nullable=False, server_default="0"))
    due = text("due_at IS NOT NULL")
    op.create_index(
        "deliveries_due", "deliveries", ["receiver", "due_at"], sqlite_where=due, postgresql_where=due
    )
    for name in ("reference", "transaction_id"):
        op.create_index(f"deliveries_{name}", "deliveries", [name])
    op.create_table(
        "forwarded",
        Column("delivery_id", Text, primary_key=True),
        Column("number", Integer, primary_key=True),
        Column("document_id", Text),
        Column("revision", Integer),
        Column("name", Text),
        Column("message", Integer, nullable=False),
        Column("items", Text, nullable=False),
        Column("verdict", Text),
        Column("decided", Boolean, nullable=False),
    )
    op.create_index("forwarded_name", "forwarded", ["name"])
