"""The schema. Times are seconds since 1970 on the database's clock, so hosts need not agree on the time."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

SCHEMA_REVISION = "0004"
"""The migration that these tables match."""
VERSION_TABLE = "dueline_version"
"""Not Alembic's usual name, which another application in the same database may have taken."""

metadata = MetaData()

# Users' text (name, warnings and the like) is kept as ASCII JSON, because Postgres refuses NUL in text.
schedules = Table(
    "schedules",
    metadata,
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("id", Text, nullable=False),
    Column("format_version", Integer, nullable=False),
    Column("status", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("metadata", Text),
    Column("warnings", Text, nullable=False),
    Column("error", Text),
    Column("summary", Text),
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double),
    Column("heartbeat_at", Double),
    Column("cancel_requested_at", Double),
    # Rises with every claim and never falls, so it tells the present holder from every earlier one.
    Column("attempt", Integer, nullable=False),
    # Attempts that ended in a crash or in silence. A hand-back is not one.
    Column("failures", Integer, nullable=False),
    Column("worker_id", Text),
    Column("idempotency_key", Text),
    Column("fingerprint", Text),
    # Not a foreign key: a child outlives its parent, and still says where it came from.
    Column("parent_id", Text),
    Column("reason", Text),
    # The warnings as they were before any plan added its own.
    Column("notes", Text),
    Column("order_list", Text),
    # It needs no search, so a busy worker runs it beside the solve in hand.
    Column("quick", Boolean),
    Column("trial", Boolean),
    # The API that accepted it had a webhook, so a worker need not be told of that setting.
    Column("sends_events", Boolean),
    # The version of a named plan that it is or was, if `published`, and otherwise the one that it descends from.
    Column("plan_name", Text),
    Column("plan_version", Integer),
    Column("published", Boolean),
    Index("schedules_by_id", "id", unique=True),
    Index("schedules_by_idempotency_key", "idempotency_key", unique=True),
    Index("schedules_by_status", "status", "number"),
    Index("schedules_by_quick", "status", "quick", "number"),
    Index("schedules_by_finish", "finished_at"),
    Index("schedules_by_parent", "parent_id", "number"),
    Index("schedules_by_plan", "plan_name", "number"),
    sqlite_autoincrement=True,
)

# Everything large lives here, so polling, listing and heartbeats never read or rewrite it.
documents = Table(
    "documents",
    metadata,
    Column("schedule_id", Text, ForeignKey("schedules.id", ondelete="CASCADE"), primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("size", BigInteger, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

# These three have a prefix, since a database that an earlier release shares with another program may have a `plans`.
plans = Table(
    "dueline_plans",
    metadata,
    Column("name", Text, primary_key=True),
    Column("version", Integer, nullable=False),
    Column("etag", Text),
    Column("schedule_id", Text, ForeignKey("schedules.id")),
    # The re-plan that holds the plan until it ends, and the metadata for the version that it would become.
    Column("pending_id", Text, ForeignKey("schedules.id", ondelete="SET NULL")),
    Column("pending_metadata", Text),
)

plan_versions = Table(
    "dueline_plan_versions",
    metadata,
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("name", Text, ForeignKey("dueline_plans.name", ondelete="CASCADE"), nullable=False),
    Column("version", Integer, nullable=False),
    # Not a foreign key: the history outlives the schedules.
    Column("schedule_id", Text, nullable=False),
    Column("published_at", Double, nullable=False),
    Column("replaced_at", Double),
    Column("metadata", Text),
    Column("reason", Text),
    Column("restores_version", Integer),
    Index("plan_versions_by_name", "name", "version", unique=True),
    Index("plan_versions_by_schedule", "schedule_id"),
    sqlite_autoincrement=True,
)

outbox = Table(
    "dueline_outbox",
    metadata,
    Column("id", Text, primary_key=True),
    Column("body", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("due_at", Double, nullable=False),
    Column("attempts", Integer, nullable=False),
    Index("outbox_by_due_time", "due_at"),
)

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("machine", Text, nullable=False),
    Column("host", Text, nullable=False),
    Column("pid", Integer, nullable=False),
    Column("state", Text, nullable=False),
    Column("seen_at", Double, nullable=False),
)

counters = Table(
    "counters",
    metadata,
    Column("name", Text, primary_key=True),
    Column("label", Text, primary_key=True),
    Column("events", BigInteger, nullable=False),
    Column("total", Double, nullable=False),
)
