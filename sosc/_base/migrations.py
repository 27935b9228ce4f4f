"""How a stored record gets from each format to the next.

A record within a record has a format of its own, and is migrated by itself.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

StoredFields = Mapping[str, Any]

_NO_EFFECTS = {"type": "Effects", "format": 3, "terms": (), "stress": None, "frail": False}
_NO_SETTING = {"type": "Setting", "format": 3, "values": {}}


def _had_removals(lifetime: StoredFields) -> bool:
    """Format 1 left out the removals of a progressive test, which was wrong for that test."""
    fit = lifetime["estimate"]
    fit = fit if isinstance(fit, Mapping) else fit._stored()  # a pickle restores the inner first
    if fit["kind"] != "progressive" or lifetime["n"] != fit["n"]:
        return False
    scheme = np.ravel(fit["scheme"])
    return bool(lifetime["failures"] <= scheme[-1] + scheme.size - 1 < fit["n"])


def _complete_samples(precedence: StoredFields) -> StoredFields:
    """Format 1 took no suspensions. Its search had fixed bounds, and a note named each one met."""
    notes, on_bound = np.ravel(precedence["notes"]).tolist(), np.zeros((2, 2), np.int64)
    for side, sign in (("lower", -1), ("upper", 1)):
        said = " ".join(note for note in notes if f"its {side} bound" in note)
        on_bound[[[f"{name} in R{row}" in said for name in "xy"] for row in "12"]] = sign
    searched = precedence["bandwidth_method"] == "cv"
    return {
        "failures_x": precedence["size_x"],
        "failures_y": precedence["size_y"],
        "horizon": None,
        "search": [1 / 8, 2**0.5] if searched else None,
        "on_bound": on_bound if searched else None,
    }


def _batch_without_questions(batch: StoredFields) -> StoredFields:
    """Format 5 had the effects of each row by its number, and no facts of the rows."""
    by_row = batch["effects"]
    form = np.zeros(np.size(batch["loglik"]) if by_row else 0, np.int32)
    form[list(map(int, by_row))] = np.arange(1, len(by_row) + 1)
    effects = {"forms": (_NO_EFFECTS, *by_row.values()), "form": form, "ranges": None}
    questions = dict.fromkeys(("level", "needed", "t", "at"))
    questions |= {"side": "both", "method": "adjusted", "p": 0.1}
    return {
        "fixed": {},
        "prior": {},
        "effects": {"type": "RowEffects", "format": 6, **effects},
        "questions": {"type": "Questions", "format": 6, **questions},
        "facts": None,
        "answers": {},
        "by_parameter": {},
    }


# For each past format: by stored type, the entries that the next format adds or changes.
_STEPS: dict[int, dict[str, Callable[[StoredFields], StoredFields]]] = {
    1: {
        "Estimate": lambda stored: {"notes": ()},
        "Intervals": lambda stored: {"independent": False},
        "Lifetime": lambda stored: {"removals": _had_removals(stored)},
        "Precedence": _complete_samples,
        "Region": lambda stored: {"chosen": ()},
    },
    2: {
        "Sample": lambda stored: {"rows": None, "unit": None},
        "Estimate": lambda stored: {"effects": _NO_EFFECTS, "setting": _NO_SETTING, "watch": ""},
        "Batch": lambda stored: {"effects": {}, "watches": {}},
        "Band": lambda stored: {"conditions": "", "inspected": False, "unit": None},
        "HypothesisTest": lambda stored: {"alike": ""},
        "Intervals": lambda stored: {"draws": 0, "failed_draws": 0},
        "Derived": lambda stored: {"method": "asymptotic", "draws": 0, "failed_draws": 0},
        "Lifetime": lambda stored: {"asked_method": "asymptotic", "asked_draws": None, "seed": 0},
    },
    3: {
        "Sample": lambda stored: {"labels": None},
        "Estimate": lambda stored: {"assumed": "", "unit": None},
        "Precedence": lambda stored: {"unit": None},
    },
    4: {"Chunk": lambda stored: {"joined": None}},
    5: {
        "Estimate": lambda stored: {"fixed": {}, "prior": {}, "posterior": None},
        "Batch": _batch_without_questions,
        "Joined": lambda stored: {"places": None},
        "Rows": lambda stored: {"log": None},
        "Covariate": lambda stored: {"schedules": ()},
        "Term": lambda stored: {"parts": ()},
        "Effects": lambda stored: {"ages": False, "mode": None, "window": None, "robust": False},
        "Sample": lambda stored: {"modes": None},
        "Setting": lambda stored: {"schedules": {}, "remarks": ()},
        "Lifetime": lambda stored: {"ages": None},
        "Comparison": lambda stored: {"acts_on": ("hazard",) * np.size(stored["loglik"])},
        "Intervals": lambda stored: {"side": "both"},
        "Derived": lambda stored: {"side": "both"},
        "Forecast": lambda stored: (
            {"side": "both"} | dict.fromkeys(("periods", "failures", "outages"))
        ),
        "Designs": lambda stored: {"side": "both"},
        "Precedence": lambda stored: {"side": "both"},
    },
}

FORMAT = len(_STEPS) + 1


def migrated(stored: StoredFields) -> StoredFields:
    """The same record in the present format."""
    for version in range(int(stored["format"]), FORMAT):
        step = _STEPS[version].get(stored["type"])
        stored = {**stored, **(step(stored) if step else {}), "format": version + 1}
    return stored
