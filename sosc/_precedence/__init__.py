"""Residual precedence of two samples. Every sample here is in ascending order."""
