"""The links that a meter had before its present one."""

from alembic import op
from sqlalchemy import Column, LargeBinary

revision = "meter_links"
down_revision = "meters"


def upgrade() -> None:
    op.add_column("meters", Column("past_links", LargeBinary))
