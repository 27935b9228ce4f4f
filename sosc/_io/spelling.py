"""Values as cells of tab-separated text, with no digit lost."""

import re
from datetime import timedelta
from decimal import Decimal

import numpy as np

from .._data.tables import is_missing


def spelled(value: object, decimal: str) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, (float, np.floating, Decimal)):
        return spelled_numbers([float(value)], decimal)[0]
    if isinstance(value, (timedelta, np.timedelta64)):
        return f"{spelled(value / np.timedelta64(1, 'D'), decimal)} days"
    text = " ".join(str(value).splitlines())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text or "\t" in text else text


def spelled_numbers(values: list[float], decimal: str) -> list[str]:
    """Format them all at once, for speed. 1.234 becomes 1.2340, so it cannot be read as 1234."""
    text = f"{repr(values)[1:-1]}, ".replace(".0,", ",").replace("nan", "")
    texts = re.sub(r"\.\d{3}(?=,)", r"\g<0>0", text).split(", ")[: len(values)]
    return texts if decimal == "." else [each.replace(".", decimal) for each in texts]
