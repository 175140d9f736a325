"""Looks at the whole Shop: refuses what can never run, and warns of what was perhaps not meant."""
