"""Where a schedule came from: its parent, the reason, and the notes that it arrived with."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name in ("parent_id", "reason", "notes", "order_list"):
        op.add_column("schedules", sa.Column(name, sa.Text))
    op.create_index("schedules_by_parent", "schedules", ["parent_id", "number"])
    # An order list's notes were among the warnings. A re-plan, which had a seed, was given none of them.
    op.execute(
        """UPDATE schedules SET order_list = '{"reading": {}, "notes": ' || warnings || '}' """
        "WHERE warnings <> '[]' "
        "AND NOT EXISTS (SELECT 1 FROM documents WHERE schedule_id = schedules.id AND kind = 'seed')"
    )
