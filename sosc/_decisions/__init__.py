"""Forecasts for a fleet, and trials of a test plan."""
