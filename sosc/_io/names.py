"""What a column's name says about it."""

import re
from functools import lru_cache
from typing import NamedTuple

from . import words as vocabulary
from .words import speaks_of_status, split_legend, word_set

LABEL_ROLES = ("system", "id", "counter")
STATUS_ROLES = ("failed", "suspended", "either")
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
GAP = word_set(
    "gap gaps spacing spacings between interarrival interfailure tbf dt interval intervals"
)
_DISTANCES = word_set("abstand intervall intervalle")  # gaps, if they are numbered
_SIDES = word_set("left middle right front rear upper lower inner outer st nd rd th")
_SPANS = word_set("seconds minutes hours hrs days weeks months years cycles kilocycles km miles")
_TIME = _SPANS | word_set(
    "time times life lifetime lifetimes age duration ttf futime mileage "
    "zeit ausfallzeit temps tiempo tempo"
)
_UNITS = _SPANS | word_set(
    "s sec ms min h hr d wk mo y yr cyc kcycles mi mm m kg kn mpa gpa kv v %"
)
_SPELLINGS = (
    "milliseconds ms, seconds second s sec secs, minutes minute min mins, "
    "hours hour h hr hrs std stunden heures, days day d tage jours, weeks week wk, "
    "months month mo, years year y yr yrs, cycles cycle cyc, kcycles kilocycles, km, miles mi"
)
_TIME_UNITS = {word: unit.split()[0] for unit in _SPELLINGS.split(",") for word in unit.split()}
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = rf"(?i)\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?![\d.])|(\d+[- ])?{_MONTH}[-. ]+\d"
_LABEL = word_set("id no nr num number # code name label key index idx")
_SYSTEM = word_set("system systems sys")
_THING = word_set(
    "unit serial sn game beam patient subject machine specimen sample cluster rig test run trial "
    "device engine vehicle assembly module pair cable bundle match replicate rep case"
)
_COUNTER = word_set("i j k x # row obs index idx rank order stage component comp part unnamed")
_PART = _COUNTER - {"#", "index", "idx"} | word_set("failure break event wire item")
_CODES = word_set("code key number num no nr #")
_LOTS = word_set("lot batch site plant experiment")
_CONDITIONS = _LOTS | word_set(
    "temp temperature temperatur voltage volts kv stress strain amplitude load pressure humidity "
    "speed hz mpa material design supplier vendor manufacturer model "
    "treatment group subset"
)
_COUNT = word_set("count qty quantity freq frequency")
_COUNTED = _CODES | word_set(
    "of in state group total unit item part specimen piece component failure failed event"
)
_TALLY = r"(number|num|no|n|#)( of)? (units|items|parts|specimens|pieces|events)"


class Name(NamedTuple):
    role: str  # one of those in `_role`, or "" if the name says nothing
    stem: tuple[str, ...]  # what the members of a family such as gap1, gap2 share
    number: int | None
    member: bool  # it has a number, a letter or a side, as members of a family do
    words: tuple[str, ...]  # all of them

    @property
    def place(self) -> object:
        """What `Time A` shares with `Status A`, or `t1` with `status1`."""
        return frozenset(self.words) - {*self.stem} if self.number is None else self.number

    @property
    def is_condition(self) -> bool:
        """Whether it is what a component ran under, or what kind it is."""
        kinds = {"type", "mode", "cause"} if self.role == "id" else set()
        return self.role not in ("time", "gap", "end") and bool(
            (_CONDITIONS | kinds) & {*self.words}
        )

    @property
    def is_plain_count(self) -> bool:
        """Unlike `Repair count` or `Quantity tested`."""
        return {word.removesuffix("s") for word in self.stem} <= _COUNT | _COUNTED

    @property
    def is_lot(self) -> bool:
        return bool(_LOTS & {*self.stem}) and not {"failure", "crack"} & {*self.stem}

    @property
    def is_vague(self) -> bool:
        """Whether a label so named could be of anything, as `Number` and `Fault code` could."""
        if self.role != "id":
            return self.words[-1:] == ("code",)
        return self.is_condition or (self.words[-1] in _CODES and not _THING & {*self.words})


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200].replace("Δt", "gap ")).casefold()
    title, legend = split_legend(spaced)
    if legend:  # its words are about single codes, and not about the column
        plain = _parse_words(title)
        if plain.role in STATUS_ROLES or speaks_of_status(legend.values()):
            return plain._replace(role=plain.role or "failed")
    return _parse_words(spaced)


def _parse_words(spaced: str) -> Name:
    for written, word in ((r"\b[sp]/n\b", "serial"), (r"\bn°", "no "), (r"\((gap)\)", r" \1")):
        spaced = re.sub(written, word, spaced)
    spaced = re.sub(r"^t(?= *[(\[]°)", "temperature", spaced)
    spaced = re.sub(r"\brun[ _-]?out", "runout", spaced)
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
    number, everything = numbers[-1] if numbers else None, re.findall(r"[^\W\d_]+|#", spaced)
    return Name(role, tuple(stem), number, len(stem) < len(words), tuple(everything))


def _role(words: list[str], member: bool) -> str:
    present = set(words)
    timed = bool(present & _TIME) or words == ["t"]
    since = {"since", "previous"} <= present or {"since", "failure"} <= present
    between = (timed and present & {"zwischen", "entre"}) or (member and present & _DISTANCES)
    inter = words[:2] in (["inter", "arrival"], ["inter", "failure"])
    if present & GAP or since or between or inter:
        return "gap"
    if present & {"start", "entry", "installed", "install", "commissioned"}:
        return "start"
    if "end" in present or (timed and present & vocabulary.CENSORING_WORDS):
        return "time" if member or present & {"life", "state"} else "end"
    about_status = present & (vocabulary.CENSORING_WORDS | {"status", "censored", "suspension"})
    if words[-1] in _LABEL and not member and not about_status:
        return "system" if present & _SYSTEM else "counter" if present & _PART else "id"
    if timed:
        return "time"
    if "date" in present:
        return "date"
    if present & {"removed", "removals", "withdrawn", "withdrawals"}:
        return "removed"
    if not member and (words in (["n"], ["size"], ["system", "size"]) or "components" in present):
        return "n"
    if present & _COUNT or words[:2] == ["number", "in"]:
        return "count"
    if re.fullmatch(_TALLY, " ".join(words)):
        return "tally"
    negated = bool(present & {"not", "non", "never"})
    if present & vocabulary.SUSPENSION_WORDS:
        return "failed" if negated else "suspended"
    if present & vocabulary.CENSORING_WORDS:
        return "either"
    told = present & (vocabulary.FAILURE_WORDS | vocabulary.STATUS_WORDS)
    if told and not present & {"mode", "cause", "type", "reason"}:
        return "suspended" if negated else "failed"
    if words == ["unnamed"]:  # the index of a pandas data frame, saved twice
        return "counter"
    if member:
        return ""
    if words[-1] in _SYSTEM:
        return "system"
    return "id" if words[-1] in _THING else "counter" if words[-1] in _COUNTER - {"x"} else ""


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


def may_be_summary(text: str) -> bool:
    """The same, for words that could also be a system's label or a remark."""
    pattern = (
        r"(min|max)(imum)?|count|range|all|overall|ø|variance|total|mean|average|median|sum|mt[bt]f|"
        r"gesamt\w*|durchschnitt|standardabweichung|somme|[ée]cart"
    )
    return bool(re.match(rf"({pattern})\b(?!\W*\d)", text, re.IGNORECASE))


def says_gaps(title: str) -> bool:
    return bool(re.search(r"\b(gaps|spacings|between failures|inter-?arrival)", title.casefold()))
