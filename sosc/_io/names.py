"""What a column's name says about it."""

import re
from functools import lru_cache
from typing import NamedTuple

from . import words as known
from .words import split_legend, word_set

LABEL_ROLES = ("system", "id", "counter")
STATUS_ROLES = ("failed", "suspended", "either")
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_GAP = word_set("gap gaps spacing spacings between tbf dt interval intervals")
_STARTS = word_set("start entry enter installed install fitted commissioned")
_KINDS = word_set("mode cause type reason")
_DISTANCES = word_set("abstand intervall intervalle")  # these mean gaps only with a number
_SIDES = word_set("left middle right front rear upper lower inner outer st nd rd th")
_SPANS = word_set("seconds minutes hours hrs days weeks months years cycles kilocycles km miles")
_TIME = _SPANS | word_set(
    "time times life lifetime lifetimes age duration ttf futime mileage "
    "zeit ausfallzeit temps tiempo tempo"
)
_UNITS = "|".join(_SPANS) + "|s|sec|ms|min|h|hr|d|wk|mo|y|yr|cyc|kcycles|mi|mm|m|kg|kn|mpa|gpa|kv|v"
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
LABEL = word_set("id no nr num number # code name label key index idx")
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
COUNTED = (_COUNT | _CODES) | word_set(
    "of in state group total unit item part specimen piece component failure failed event"
)
_TALLY = r"(number|num|no|n|#)( of)? (units|items|parts|specimens|pieces|events)"

# Each name of a lower bound, with those of its upper bound.
_BOUNDS = "lower upper, lb ub, ll ul, xl xr xu, after before, left right, l r u, low high, lo hi up"
_ENDS = "start end stop, tstart tstop, begin end, from to, von bis"  # or of an entry and an exit
_PAIRS = f"{_BOUNDS}, min max, earliest latest, {_ENDS}, entry exit, enter exit".split(",")
_LATER = {early: set(late) for early, *late in map(str.split, _PAIRS)}
SPAN_STARTS = {span.split()[0] for span in _ENDS.split(",")}

POSITION = r"(\w+ )?(position|pos|slot|socket|bay)( (id|no|nr|number|name))?"
_WORD = r"[^\W\d_]+|[0-9]+|#"
_REWRITES = {
    r"\b[sp]/n\b": "serial",
    r"\bn°": "no ",
    r"\binter[ _.-]?(arrival|failure)s?|\(gap\)": " gap ",
    r"\bfrom (\w+ )?([1-9]|first|second|third)\w* (\w+ )?to\b": " gap ",
    r"^t(?= *[(\[]°)": "temperature",
    r"\brun[ _-]?out": "runout",
    r"^row[ ._]?names$": "unnamed",
    r"\b(surv|fail|obs)(time)\b": r"\2",
    r"\b(age)(entry)\b": r"\1 \2",
}
DATE = re.compile(rf"(?i)\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?![\d.])|(\d+[- ])?{_MONTH}[-. ]+\d")
RANGE = re.compile(  # a time that is known only to lie between two others
    r"(<=?|≤) ?(?P<below>\d[\d.,]*)|(>=?|≥) ?(?P<above>\d[\d.,]*)|(?P<open>[(\[])?(?!0\d)"
    r"(?P<lower>\d[\d.,]*?) ?(-|\u2013|to|\.\.|(?(open)[,;]|[,;] )) ?"
    r"((?P<upper>\d[\d.,]*)|(?i:inf)|∞)(?(open)[)\]])"
)
ENTRY = re.compile(rf"((age|time) (at |of )?)?ent(ry|er)( age| time)?( in)?( ({_UNITS}))?|tl")
UNIT = re.compile(rf"(?i){_UNITS}|%|°.?|deg ?[cf]|rpm|hz|bar|psi|[(\[].*[)\]]|-*")
GAP_TITLE = re.compile(r"(?i)\b(gaps|spacings|between failures|inter-?arrival)")
SUMMARY = re.compile(  # the label of a row that sums up the others
    r"(?i)((grand |sub)?totals?|sum|summe|(mean|average|median)( life| time)?|avg|mt[bt]f|"
    r"mittelwert|moyenne|sd|std?\.? ?dev|std)\W*"
)
MAYBE_SUMMARY = re.compile(  # the start of a label that may be a summary's, or a system's
    r"(?i)((min|max)(imum)?|count|range|all|overall|ø|variance|total|mean|average|avg|median|sum|"
    r"mt[bt]f|gesamt\w*|durchschnitt|standardabweichung|somme|[ée]cart)\b(?!\W*\d)"
)


class Name(NamedTuple):
    role: str  # one of those in `_role`, or "" if the name says nothing
    stem: tuple[str, ...]  # what the members of a family such as gap1, gap2 share
    number: int | None
    member: bool  # it has a number, a letter or a side, as members of a family do
    words: tuple[str, ...]  # all the words of the name

    @property
    def is_condition(self) -> bool:
        """Whether it names a condition of use or a type, such as a voltage or a design."""
        kinds = _KINDS if self.role == "id" else frozenset()
        timed = self.role in ("time", "gap", "end")
        return not timed and bool((_CONDITIONS | kinds) & {*self.words})

    @property
    def is_outcome(self) -> bool:
        """Whether it says how or why a component failed, which was not known beforehand."""
        words = {word.removesuffix("s") for word in self.words}
        of_failure = bool(words & {"failure", "fault", "defect", "damage", "fracture"})
        return bool(words & {"cause", "reason"}) or words == {"mode"} or of_failure

    @property
    def is_lot(self) -> bool:
        return bool(_LOTS & {*self.stem}) and not {"failure", "crack"} & {*self.stem}

    @property
    def is_vague(self) -> bool:
        """Whether the name leaves open what is labelled, as `Number` and `Fault code` do."""
        if self.role != "id":
            return self.words[-1:] == ("code",)
        return self.is_condition or (self.words[-1] in _CODES and not _THING & {*self.words})


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200].replace("Δt", "gap ")).casefold()
    title, legend = split_legend(spaced)
    if legend:  # its words are about single codes, and not about the column
        plain = _parse_words(title)
        said = known.words_of(" ".join(legend.values()))
        if plain.role in STATUS_ROLES or said & (known.FAILURE_WORDS | known.SURVIVAL_WORDS):
            return plain._replace(role=plain.role or "failed")
    return _parse_words(spaced)


def _parse_words(spaced: str) -> Name:
    for written, meant in _REWRITES.items():
        spaced = re.sub(written, meant, spaced)
    bare = re.sub(r"[(\[][^\d)\]]*[)\]]", " ", spaced)  # units go, unless they are all there is
    words = re.findall(_WORD, bare) or re.findall(_WORD, spaced)
    numbers = [int(word) for word in words if word.isascii() and word.isdigit()]
    numbers += [ORDINALS.index(word) + 1 for word in words if word in ORDINALS]
    stem = [w for w in words if not (w.isdigit() or w in ORDINALS or w in _SIDES)]
    role = _role(stem, bool(numbers) or len(stem) < len(words)) if stem else ""
    if not numbers:
        stem = [word for word in stem if len(word) > 1]
        if len(stem) < len(words) > 1 and role in ("id", "counter") and len(words[-1]) == 1:
            role = role if words[-1] == "#" else ""  # "unit A" is a component's time
    number = numbers[-1] if numbers else None
    everything = re.findall(r"[^\W\d_]+|#", spaced)
    return Name(role, tuple(stem), number, len(stem) < len(words), tuple(everything))


def _role(words: list[str], member: bool) -> str:
    """A column's role, by the first rule that holds for the words of its name."""
    present, last = set(words), words[-1]
    timed = present & _TIME or words == ["t"]
    since = "since" in present and present & {"previous", "failure"}
    between = (timed and present & {"zwischen", "entre"}) or (member and present & _DISTANCES)
    censoring = present & known.CENSORING_WORDS
    negated = present & {"not", "non", "never"}
    ending = "end" in present or (timed and censoring)
    label = last in LABEL and not (censoring or present & {"status", "censored", "suspension"})
    size = words in (["n"], ["size"], ["system", "size"]) or "components" in present
    told = present & (known.FAILURE_WORDS | known.STATUS_WORDS)
    rules = (
        ("gap", present & _GAP or since or between),
        ("start", present & _STARTS or re.search(r"\btrun(c|time)|^t[lr]$", " ".join(words))),
        ("time" if member or present & {"life", "state"} else "end", ending),
        ("system", label and not member and present & _SYSTEM),
        ("counter" if present & _PART else "id", label and not member),
        ("time", timed),
        ("date", "date" in present),
        ("removed", present & {"removed", "removals", "withdrawn", "withdrawals"}),
        ("n", size and not member),
        ("count", present & _COUNT or words[:2] == ["number", "in"]),
        ("tally", re.fullmatch(_TALLY, " ".join(words))),
        ("failed" if negated else "suspended", present & known.SUSPENSION_WORDS),
        ("either", censoring),
        ("suspended" if negated else "failed", told and not present & _KINDS),
        ("counter", words == ["unnamed"]),  # the index of a pandas data frame, saved twice
        ("", member),
        ("system", last in _SYSTEM),
        ("id", last in _THING),
        ("counter", last in _COUNTER - {"x"}),
    )
    return next((role for role, holds in rules if holds), "")


def is_paired(early: Name, late: Name) -> bool:
    """Whether they are named as the two ends of a span are."""
    return any(_LATER.get(word, set()) & {*late.words} for word in early.words)
