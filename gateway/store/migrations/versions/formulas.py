"""Formulas with their answers and definitions, and calculations."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "formulas"
down_revision = "series"


def upgrade() -> None:
    op.create_table(
        "formula_documents",
        Column("message_id", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("kind", Text, primary_key=True),
        Column("subject", Text, nullable=False),
        Column("dated_at", BigInteger, nullable=False),
        Column("received_at", BigInteger, nullable=False),
        Column("owner", Text, nullable=False),
        Column("receiver", Text),
        Column("transaction_id", Text),
        Column("format", Text),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_index("formula_documents_subject", "formula_documents", ["kind", "subject"])
    op.create_table(
        "calculations",
        Column("message_id", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("received_at", BigInteger, nullable=False),
        Column("owner", Text, nullable=False),
        Column("outcome", LargeBinary, nullable=False),
    )
    op.create_index("calculations_name", "calculations", ["name"])
