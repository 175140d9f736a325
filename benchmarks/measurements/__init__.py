"""Measurements of Dueline alone, a command to a file."""
