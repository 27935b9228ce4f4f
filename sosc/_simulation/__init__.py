"""A model and a way of watching it give simulated samples."""
