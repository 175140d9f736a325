"""How a call to one of the trees ends."""

PAUSED, FOUND, EXHAUSTED = range(3)
