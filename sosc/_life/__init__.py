"""The law of a system's life, from any state."""
