"""Errors, argument checks, stored results and threads: what every layer stands on."""
