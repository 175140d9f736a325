"""Shortens the makespan by moving operations of a critical path, in shops without set-ups, calendars or ties."""
