"""The order of forwarded documents, deadlines for their answers, and finding a message by its type."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Text, false, text

revision = "forwarding"
down_revision = "transports"

# What is under way keeps its order too. Only the locations of its whole message are known.
_UNDER_WAY = """
    SELECT d.id, d.sender, d.receiver, d.message_id, m.received_at, l.location
    FROM deliveries d JOIN messages m ON m.id = d.message_id
    JOIN message_locations l ON l.message_id = m.id
    WHERE d.state IN ('held', 'waiting') AND d.transport IN ('webhook', 'folder')
    AND d.id IN (SELECT delivery_id FROM forwarded)
    AND d.message_id IN (SELECT message_id FROM deliveries GROUP BY message_id HAVING count(*) <= 20)
"""


def upgrade() -> None:
    for name in ("document_type", "use_cases"):
        op.add_column("messages", Column(name, Text))
    for name in ("verbatim", "test"):
        op.add_column("forwarded", Column(name, Boolean, nullable=False, server_default=false()))
    op.add_column("forwarded", Column("answer_by", BigInteger))
    op.create_index("forwarded_document", "forwarded", ["document_id", "delivery_id"])
    due = text("answer_by IS NOT NULL")
    op.create_index("forwarded_awaited", "forwarded", ["answer_by"], sqlite_where=due, postgresql_where=due)
    op.create_index("deliveries_receiver", "deliveries", ["receiver", "delivered_at"])
    turns = op.create_table(
        "turns",
        Column("line", Text, primary_key=True),
        Column("position", Text, primary_key=True),
        Column("delivery_id", Text, nullable=False),
    )
    op.create_index("turns_delivery", "turns", ["delivery_id"])
    rows = [
        {
            "line": f"{row.sender} {row.receiver} {row.location}",
            "position": f"{row.received_at:015}{row.message_id}{row.id.rpartition('-')[2]:0>7}",
            "delivery_id": row.id,
        }
        for row in op.get_bind().execute(text(_UNDER_WAY))
    ]
    op.bulk_insert(turns, rows)
