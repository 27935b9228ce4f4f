"""What a column's name says about it."""

import re
from functools import lru_cache
from typing import NamedTuple


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
GAP = _words(
    "gap gaps spacing spacings between interarrival interfailure tbf dt interval intervals"
)
_SIDES = _words("left right front rear upper lower inner outer st nd rd th")
_SPANS = _words("seconds minutes hours hrs days weeks months years cycles km miles")
_TIME = _SPANS | _words(
    "time times life lifetime lifetimes age duration ttf futime mileage "
    "zeit ausfallzeit temps tiempo tempo"
)
_UNITS = _SPANS | _words("s sec ms min h hr d wk mo y yr cyc kcycles mi mm m kg kn mpa gpa kv v %")
_LABEL = _words("id no nr num number # code name label key index idx")
_SYSTEM = _words("system systems sys")
_THING = _words(
    "unit serial sn game beam patient subject machine specimen sample cluster rig test run trial "
    "device engine vehicle assembly module pair cable bundle match replicate rep case"
)
_COUNTER = _words("i j k x # row obs index idx rank order stage component comp part unnamed")
_PART = _COUNTER - {"#", "index", "idx"} | _words("failure break event wire item")
_STATUS = _words("failed failure fail status event state observed dead died broken outcome delta")


class Name(NamedTuple):
    role: str  # one of those in `_role`, or "" if the name says nothing
    stem: tuple[str, ...]  # what the members of a family such as gap1, gap2 share
    number: int | None
    member: bool  # it has a number, a letter or a side, as members of a family do


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()
    for candidate in (re.sub(r"[(\[][^\d)\]]*[)\]]", " ", spaced), spaced):  # units go, if they can
        words = re.findall(r"[^\W\d_]+|[0-9]+|#", candidate)
        if words:
            break
    numbers = [int(word) for word in words if word.isascii() and word.isdigit()]
    numbers += [ORDINALS.index(word) + 1 for word in words if word in ORDINALS]
    stem = [w for w in words if not (w.isdigit() or w in ORDINALS or w in _SIDES)]
    role = _role(stem, bool(numbers) or len(stem) < len(words)) if stem else ""
    if not numbers:
        stem = [word for word in stem if len(word) > 1]
        if len(stem) < len(words) > 1 and role in ("id", "counter") and len(words[-1]) == 1:
            role = role if words[-1] == "#" else ""  # "unit A" is a component's time
    return Name(role, tuple(stem), numbers[-1] if numbers else None, len(stem) < len(words))


def _role(words: list[str], member: bool) -> str:
    present = set(words)
    timed = bool(present & _TIME) or words == ["t"]
    if present & GAP or {"since", "previous"} <= present or words == ["inter", "arrival", "time"]:
        return "gap"
    if present & {"start", "entry", "installed", "install", "commissioned"}:
        return "start"
    if "end" in present or (timed and present & {"censor", "censoring", "cens"}):
        return "time" if member or "life" in present else "end"
    if words[-1] in _LABEL and not member:
        return "system" if present & _SYSTEM else "counter" if present & _PART else "id"
    if timed:
        return "time"
    if "date" in present:
        return "date"
    if present & {"removed", "removals", "withdrawn", "withdrawals"}:
        return "removed"
    if not member and (words in (["n"], ["size"], ["system", "size"]) or "components" in present):
        return "n"
    if present & {"count", "qty", "quantity", "freq", "frequency"} or words[:2] == ["number", "in"]:
        return "count"
    if present & {"censored", "suspended", "suspension", "survived", "alive", "running"}:
        return "suspended"
    if present & {"cens", "censor", "censoring"}:
        return "either"  # 1 is a failure in some data sets so named, and a suspension in others
    if present & _STATUS and not present & {"mode", "cause", "type", "reason"}:
        return "failed"
    if words == ["unnamed"]:  # the index of a pandas data frame, saved twice
        return "counter"
    if member:
        return ""
    if words[-1] in _SYSTEM:
        return "system"
    return "id" if words[-1] in _THING else "counter" if words[-1] in _COUNTER - {"x"} else ""


def is_unit(text: str) -> bool:
    return text.casefold() in _UNITS or bool(re.fullmatch(r"[(\[].*[)\]]|-*", text))


def is_summary(text: str) -> bool:
    """Whether this is the label of a row that sums up the others."""
    pattern = r"((grand |sub)?totals?|sum|summe|mean|average|avg|median|sd|std\.? ?(dev)?)\W*"
    return bool(re.fullmatch(pattern, text, re.IGNORECASE))


def says_gaps(title: str) -> bool:
    return bool(re.search(r"\b(gaps|spacings|between failures|inter-?arrival)", title.casefold()))
