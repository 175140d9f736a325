"""The database: the one place where the state of a schedule is kept."""
