"""What decides which value holds. The series of release 0.1.0 get theirs when the gateway next starts."""

import json

from alembic import op
from sqlalchemy import BigInteger, Column, Text, text

revision = "holding"
down_revision = "formulas"


def upgrade() -> None:
    op.add_column("series", Column("nature", Text))
    op.add_column("series", Column("version_at", BigInteger))
    for name in ("use_case", "measurement_type", "resolution", "void"):
        op.add_column("series", Column(name, Text))
    waiting = text("nature IS NULL")
    op.create_index(
        "series_not_upgraded", "series", ["message_id"], sqlite_where=waiting, postgresql_where=waiting
    )
    _add_receiver_to_cancellations()
    op.add_column("formula_documents", Column("void", Text))
    _mark_test_formulas()


def _add_receiver_to_cancellations() -> None:
    """It joins the key, which SQLite cannot alter. Where the journal names no receiver, any is meant."""
    op.execute("CREATE TABLE earlier_cancellations AS SELECT * FROM cancellations")
    op.drop_table("cancellations")
    op.create_table(
        "cancellations",
        *(
            Column(name, Text, primary_key=True)
            for name in ("owner", "document_id", "message_id", "receiver")
        ),
        Column("revision", BigInteger),
        Column("void", Text),
    )
    op.execute(
        "INSERT INTO cancellations (owner, document_id, message_id, receiver) "
        "SELECT c.owner, c.document_id, c.message_id, COALESCE(m.receiver, '*') "
        "FROM earlier_cancellations c LEFT JOIN messages m ON m.id = c.message_id"
    )
    op.drop_table("earlier_cancellations")


def _mark_test_formulas() -> None:
    """With the answers that they got, which share their message's place in the file."""
    connection = op.get_bind()
    rows = connection.execute(
        text("SELECT message_id, number, content FROM formula_documents WHERE format = 'edifact'")
    )
    tests = [
        {"message_id": row.message_id, "number": row.number}
        for row in rows
        if json.loads(bytes(row.content))["messages"][0].get("header", {}).get("envelope", {}).get("test")
    ]
    if tests:
        mark = (
            "UPDATE formula_documents SET void = 'test' WHERE message_id = :message_id AND number = :number"
        )
        connection.execute(text(mark), tests)
