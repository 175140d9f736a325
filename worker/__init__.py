"""The process that claims a schedule, solves it and saves the plan. `dueline serve` and `dueline worker` start it."""
