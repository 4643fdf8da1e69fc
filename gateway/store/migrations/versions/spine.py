"""The journal, jobs, deliveries and clients."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Integer, LargeBinary, Text, text

revision = "spine"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "instance",
        Column("name", Text, primary_key=True),
        Column("value", Text, nullable=False),
    )
    op.create_table(
        "clients",
        Column("id", Text, primary_key=True),
        Column("secret_hash", Text, nullable=False),
        Column("parties", Text, nullable=False),
        Column("scopes", Text, nullable=False),
        Column("created_at", BigInteger, nullable=False),
    )
    _journal()
    op.create_table(
        "jobs",
        Column("id", Text, primary_key=True),
        Column("message_id", Text, nullable=False),
        Column("part", Integer, nullable=False),
        Column("queue", Text, nullable=False),
        Column("bulk", Boolean, nullable=False),
        Column("sender", Text),
        Column("receiver", Text),
        Column("state", Text, nullable=False),
        Column("due_at", BigInteger, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("cause", Text),
    )
    op.create_index("jobs_due", "jobs", ["state", "due_at"])
    op.create_table(
        "deliveries",
        Column("id", Text, primary_key=True),
        Column("message_id", Text, nullable=False),
        Column("created_at", BigInteger, nullable=False),
        Column("sender", Text),
        Column("receiver", Text),
        Column("client", Text),
        Column("kind", Text, nullable=False),
        Column("format", Text, nullable=False),
        Column("media_type", Text, nullable=False),
        Column("reference_id", Text),
        Column("transport", Text, nullable=False),
        Column("state", Text, nullable=False),
        Column("delivered_at", BigInteger),
        Column("body", LargeBinary, nullable=False),
    )
    op.create_index("deliveries_waiting", "deliveries", ["transport", "state", "created_at"])
    op.create_index("deliveries_message", "deliveries", ["message_id"])


def _journal() -> None:
    op.create_table(
        "messages",
        Column("id", Text, primary_key=True),
        Column("received_at", BigInteger, nullable=False),
        Column("finished_at", BigInteger),
        Column("state", Text, nullable=False),
        Column("client", Text, nullable=False),
        Column("channel", Text, nullable=False),
        Column("format", Text),
        Column("kind", Text),
        Column("sender", Text),
        Column("receiver", Text),
        Column("reference", Text),
        Column("document_id", Text),
        Column("size", BigInteger, nullable=False),
        Column("document_key", Text),
        Column("request_key", Text),
        Column("bytes_digest", LargeBinary, nullable=False),
        Column("content_digest", LargeBinary, nullable=False),
        Column("unreadable", Boolean, nullable=False),
        Column("open_jobs", Integer, nullable=False),
        Column("deliver_answer", Boolean, nullable=False),
        Column("headers", LargeBinary, nullable=False),
        Column("findings", LargeBinary, nullable=False),
        Column("rejections", LargeBinary, nullable=False),
        Column("results", LargeBinary, nullable=False),
        Column("verdict", Text, nullable=False),
        Column("answer_format", Text, nullable=False),
        Column("answer_media_type", Text, nullable=False),
        Column("answer", LargeBinary, nullable=False),
    )
    op.create_index("messages_received", "messages", ["received_at"])
    for name in ("state", "sender", "receiver"):
        op.create_index(f"messages_{name}", "messages", [name, "received_at"])
    for name in ("reference", "document_id"):
        op.create_index(f"messages_{name}", "messages", [name])
    for name in ("document_key", "request_key"):
        given = text(f"{name} IS NOT NULL")
        op.create_index(
            f"messages_{name}", "messages", [name], unique=True, sqlite_where=given, postgresql_where=given
        )
    op.create_table(
        "payloads",
        Column("message_id", Text, primary_key=True),
        Column("stage", Text, primary_key=True),
        Column("part", Integer, primary_key=True),
        Column("encoding", Text, nullable=False),
        Column("data", LargeBinary, nullable=False),
    )
    op.create_table(
        "message_locations",
        Column("location", Text, primary_key=True),
        Column("message_id", Text, primary_key=True),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "events",
        Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
        Column("message_id", Text, nullable=False),
        Column("happened_at", BigInteger, nullable=False),
        Column("name", Text, nullable=False),
        Column("detail", Text),
    )
    op.create_index("events_message", "events", ["message_id"])
