"""Bands, intervals, regions, tests and prediction."""
