"""What says how components fail: families, loads and effects. None needs data."""
