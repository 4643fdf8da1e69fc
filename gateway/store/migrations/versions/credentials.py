"""A client's earlier secret, the console's sessions, and tokens that may be used only once."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "credentials"
down_revision = "spine"


def upgrade() -> None:
    op.add_column("clients", Column("earlier_hash", Text))
    op.add_column("clients", Column("earlier_until", BigInteger))
    op.create_table(
        "sessions",
        Column("digest", LargeBinary, primary_key=True),
        Column("client", Text, nullable=False),
        Column("credential", Text, nullable=False),
        Column("expires_at", BigInteger, nullable=False),
    )
    op.create_table(
        "spent_tokens",
        Column("digest", LargeBinary, primary_key=True),
        Column("expires_at", BigInteger),
    )
