"""Marks the schedules that need no search."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("schedules", sa.Column("quick", sa.Boolean))
    op.create_index("schedules_by_quick", "schedules", ["status", "quick", "number"])
