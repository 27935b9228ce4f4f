"""Models: baseline families, load rules, the birth chain and simulation. None needs data."""
