"""The shop as flat arrays of operations, the one rule that places an operation, and what a plan costs."""
