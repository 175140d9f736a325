"""Alembic's entry point. `dueline migrate` passes in a connection that already holds the upgrade lock."""

from alembic import context

from app.store.tables import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    version_table=VERSION_TABLE,
    transactional_ddl=True,
    render_as_batch=True,
)
with context.begin_transaction():
    context.run_migrations()
