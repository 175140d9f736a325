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

SCHEMA_REVISION = "0003"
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
    Index("schedules_by_id", "id", unique=True),
    Index("schedules_by_idempotency_key", "idempotency_key", unique=True),
    Index("schedules_by_status", "status", "number"),
    Index("schedules_by_quick", "status", "quick", "number"),
    Index("schedules_by_finish", "finished_at"),
    Index("schedules_by_parent", "parent_id", "number"),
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
