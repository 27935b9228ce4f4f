"""Samples: their events, rows, covariates and caveats."""
