"""Turns a well-shaped request into the parts of a Shop, with indices for names and milliseconds for times."""
