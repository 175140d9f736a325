"""What one cell says: a number, a duration or a date, as people write them."""
