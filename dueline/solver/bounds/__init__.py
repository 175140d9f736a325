"""Lower bounds that need no branching, for each aim."""
