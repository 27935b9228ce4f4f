"""What a column's name says about it."""

import re
from functools import lru_cache
from typing import NamedTuple


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


LABEL_ROLES = ("system", "id", "counter")
STATUS_ROLES = ("failed", "suspended", "either")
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
_TIME_UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        *("milliseconds ms", "seconds second s sec secs", "minutes minute min mins"),
        *("hours hour h hr hrs", "days day d", "weeks week wk", "months month mo"),
        *("years year y yr yrs", "cycles cyc", "kcycles", "km", "miles mi"),
    )
    for spelling in spellings.split()
}
_LEGEND = re.compile(r"\b(\d|[^\W\d]+) *[=:] *(\d\b|(?:not )?[^\W\d]+)")  # as in "0 = failed"
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = rf"(?i)\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?![\d.])|(\d+[- ])?{_MONTH}[-. ]+\d"
_LABEL = _words("id no nr num number # code name label key index idx")
_SYSTEM = _words("system systems sys")
_THING = _words(
    "unit serial sn game beam patient subject machine specimen sample cluster rig test run trial "
    "device engine vehicle assembly module pair cable bundle match replicate rep case"
)
_COUNTER = _words("i j k x # row obs index idx rank order stage component comp part unnamed")
_PART = _COUNTER - {"#", "index", "idx"} | _words("failure break event wire item")
_STATUS = _words("failed failure fail status event state observed dead died broken outcome delta")
_SPARED = _words("censored suspended suspension survived alive running")


class Name(NamedTuple):
    role: str  # one of those in `_role`, or "" if the name says nothing
    stem: tuple[str, ...]  # what the members of a family such as gap1, gap2 share
    number: int | None
    member: bool  # it has a number, a letter or a side, as members of a family do


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()
    spaced = re.sub(r"\b[sp]/n\b", "serial", spaced)
    # The words of a legend are about single values, and not about the column.
    explained = {word.removeprefix("not ") for word in legend_of(spaced).values()}
    if explained & (_STATUS | _SPARED | {"yes", "no", "true", "false"}):
        rest = parse_name(_LEGEND.sub(" ", re.sub(r"^([^(\[=]*):", r"\1;", spaced)))
        return rest._replace(role=rest.role or "failed" * bool(explained & (_STATUS | _SPARED)))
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
    since = {"since", "previous"} <= present or {"since", "failure"} <= present
    if present & GAP or since or words[:2] in (["inter", "arrival"], ["inter", "failure"]):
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
    negated = bool(present & {"not", "non", "never"})
    if present & _SPARED:
        return "failed" if negated else "suspended"
    if present & {"cens", "censor", "censoring"}:
        return "either"  # 1 is a failure in some data sets so named, and a suspension in others
    if present & _STATUS and not present & {"mode", "cause", "type", "reason"}:
        return "suspended" if negated else "failed"
    if words == ["unnamed"]:  # the index of a pandas data frame, saved twice
        return "counter"
    if member:
        return ""
    if words[-1] in _SYSTEM:
        return "system"
    return "id" if words[-1] in _THING else "counter" if words[-1] in _COUNTER - {"x"} else ""


def legend_of(text: str) -> dict[str, str]:
    """The word for each value, from a name such as "Status (1 = failed, 0 = censored)"."""
    # Outside brackets, a colon ends a title such as "Motor 1: failure".
    title, bracket, inside = text[:200].casefold().replace("[", "(").partition("(")
    pairs = _LEGEND.findall(title.replace(":", ";") + bracket + inside)
    pairs = [(two, one) if two.isdigit() else (one, two) for one, two in pairs]
    return {value: word for value, word in pairs if len(value) == 1 and not word.isdigit()}


def time_unit(text: str) -> str:
    """One spelling for a unit of time, which may end a name in brackets; or nothing."""
    word = re.fullmatch(r"(?:.*[(\[])?(\w+)[)\]]?", text.casefold())
    return _TIME_UNITS.get(word[1], "") if word else ""


def is_date(text: str) -> bool:
    return bool(re.match(_DATE, text))


def is_unit(text: str) -> bool:
    return text.casefold() in _UNITS or bool(re.fullmatch(r"[(\[].*[)\]]|-*", text))


def is_summary(text: str) -> bool:
    """Whether this is the label of a row that sums up the others."""
    pattern = (
        r"((grand |sub)?totals?|sum|summe|(mean|average|median)( life| time)?|avg|mt[bt]f|"
        r"mittelwert|moyenne|sd|std?\.? ?dev|std)\W*"
    )
    return bool(re.fullmatch(pattern, text, re.IGNORECASE))


def says_gaps(title: str) -> bool:
    return bool(re.search(r"\b(gaps|spacings|between failures|inter-?arrival)", title.casefold()))
