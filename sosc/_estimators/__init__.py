"""A model and a sample give an estimate."""
