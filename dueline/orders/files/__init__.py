"""From a file's bytes to a table of cells, whatever kind of file it is."""

from dueline.orders.files.opening import is_json

__all__ = ["is_json"]
