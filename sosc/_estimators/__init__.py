"""Maximum likelihood for each baseline."""
