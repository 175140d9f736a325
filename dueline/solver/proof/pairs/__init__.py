"""The fast complete search for two stages of identical machines."""
