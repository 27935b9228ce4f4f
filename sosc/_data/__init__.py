"""Samples, files, simulation, load rules and shapes."""
