"""The library's advice, in R's words."""

import json
from functools import lru_cache
from typing import Any

from .._base.advice import Dialect, Option, reword

_PHRASES = [
    (r"(sosc\.)?Sample\.from_(\w+)", r"sosc_\2()"),
    (r"\bmake a Model\b", "use sosc_model()"),
    (r"sosc\.Schedule\(\[(.*?)\], \[(.*?)\]\)", r"sosc_schedule(c(\1), c(\2))"),
    (r"(?<=as a )Schedule\b", "sosc_schedule()"),
    (r"(?<=\. )designs\(\)", "sosc_designs()"),
    (r"sosc\.Sample\b", "sosc_sample()"),
    (r"sosc\.shapes\.(\w+)\(", r'sosc_shape("\1", '),
    (r"(sosc\.|(?<=call ))(fit_many|fit|read)\b", r"sosc_\2()"),
    (r"\b(fit\.)?(lifetime|band|at)\(\)", r"sosc_\2()"),
    (r"(?<=write arrhenius\()(.+), ([CK])\)", r'\1, "\2")'),
    (r"\bplot_probability\(\)", 'plot(fit, "probability")'),
    (r"\bplot_gaps\(\)", 'plot(fit, "gaps")'),
    (r"\bsosc\.baseline_test\b", "sosc_baseline_test(fit)"),
    (r"a frozen (continuous )?SciPy distribution", 'sosc_shape("scipy.stats.<name>")'),
    (r"\ba SciPy family\b", '"scipy.stats.<name>"'),
    (r"(?<=If they differ, give )", "a formula with terms, "),
    (r"(?<=\0)\[\]", "character()"),  # after an option's name
    (r"\bTrue or False\b", "TRUE or FALSE"),
    (r"\b(or|be|not) None\b", r"\1 NULL"),
    (r"\b(is|use|or|with|not) (NaN|nan)\b", r"\1 NA"),
    (r"\b(is|not) (-?)inf\b", r"\1 \2Inf"),
    (r"(?<=not )array\(\[([^\]]*)\][^)]*\)", r"c(\1)"),
    (r"^(the value of )?function(?= must)", r"\1fun"),
    (r"^params(?= must be one of)", "parm"),
    (r"^p (?=must|is|at row)", "probs "),
    (r"^the share p\b", "p"),
]
_GENERICS = ("confint", "plot", "predict")


@lru_cache(256)  # every fit has the same few lines
def in_r(message: str) -> str:
    return reword(message, Dialect(_arguments, _PHRASES))


def _arguments(function: str, options: list[Option]) -> str:
    text = ", ".join(f"{'seed' if name == 'rng' else name}={_value(v)}" for name, v in options)
    if function and function not in _GENERICS:
        function = f"sosc_{function.lower().removeprefix('from_')}"
    return f"{function}({text})" if function else text


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"c({', '.join(map(_value, value))})"
    if isinstance(value, dict):
        return f"c({', '.join(f'{name}={_value(each)}' for name, each in value.items())})"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is ... else "NULL" if value is None else str(value)
