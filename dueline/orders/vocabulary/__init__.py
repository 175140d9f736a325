"""The words that order lists use. A new header, unit or status is added here, and needs no other change."""
