"""The library's advice, in the words of the command line."""

from functools import partial

from .._base.summary import reworded

_REWRITES = (
    (r'\bmethod="(calibrated|exact)"', r"--band \1"),
    (r'\bmethod="(profile|wald)"', r"--intervals \1"),
    (r'\b(load|baseline|alternative|null|method|bandwidth)="([a-z-]+)"', r"--\1 \2"),
    (r"\blog=False\b", "--no-log"),
    (r"\bbias_draws\b", "--bias-draws"),
    (r"\bconfint\(\)", "--intervals profile"),
    (r"\bto_table\(\) has\b", "--out writes"),
    (r"see\s+`errors`", "--out has each reason"),
)

for_shell = partial(reworded, _REWRITES)
