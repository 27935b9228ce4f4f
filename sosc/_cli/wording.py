"""The library's advice, in the words of the command line."""

import re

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


def for_shell(text: str) -> str:
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text
