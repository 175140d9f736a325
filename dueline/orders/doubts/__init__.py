"""What the reader is not sure of. A preview asks it, and an import notes what it assumed, or refuses."""
