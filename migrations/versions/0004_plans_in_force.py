"""Named plans with their versions, trials, and the events that wait to be posted."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_NUMBER = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def upgrade() -> None:
    op.add_column("schedules", sa.Column("trial", sa.Boolean))
    op.add_column("schedules", sa.Column("sends_events", sa.Boolean))
    op.add_column("schedules", sa.Column("plan_name", sa.Text))
    op.add_column("schedules", sa.Column("plan_version", sa.Integer))
    op.add_column("schedules", sa.Column("published", sa.Boolean))
    op.create_index("schedules_by_plan", "schedules", ["plan_name", "number"])
    op.create_table(
        "dueline_plans",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("etag", sa.Text),
        sa.Column("schedule_id", sa.Text, sa.ForeignKey("schedules.id")),
        sa.Column("pending_id", sa.Text, sa.ForeignKey("schedules.id", ondelete="SET NULL")),
        sa.Column("pending_metadata", sa.Text),
    )
    op.create_table(
        "dueline_plan_versions",
        sa.Column("number", _NUMBER, primary_key=True),
        sa.Column("name", sa.Text, sa.ForeignKey("dueline_plans.name", ondelete="CASCADE"), nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("schedule_id", sa.Text, nullable=False),
        sa.Column("published_at", sa.Double, nullable=False),
        sa.Column("replaced_at", sa.Double),
        sa.Column("metadata", sa.Text),
        sa.Column("reason", sa.Text),
        sa.Column("restores_version", sa.Integer),
        sqlite_autoincrement=True,
    )
    op.create_index("plan_versions_by_name", "dueline_plan_versions", ["name", "version"], unique=True)
    op.create_index("plan_versions_by_schedule", "dueline_plan_versions", ["schedule_id"])
    op.create_table(
        "dueline_outbox",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("due_at", sa.Double, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
    )
    op.create_index("outbox_by_due_time", "dueline_outbox", ["due_at"])
