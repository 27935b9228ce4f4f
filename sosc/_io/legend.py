"""What a name such as "Status (1 = failed, 0 = still running)" says of its column's codes."""

import re
from collections.abc import Collection


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FAILURE_WORDS = word_set(
    "failed failure fail fails event observed dead death died broken broke "
    "ausfall ausgefallen bruch panne défaillant défaillance"
)
SURVIVAL_WORDS = word_set(
    "censored suspended suspension survived alive running ok pass passed working intact runout "
    "unfailed unbroken zensiert durchläufer censuré"
)
NEGATIONS = word_set("not non never free without nicht")
_FILLERS = word_set("if is was has had did still right unit item component en")
_YES, _NO = word_set("yes true ja oui"), word_set("no false nein non none")
_CODE = r"(?<![\w'])(\d|[a-z](?= *[=:]))(?![\w'])"
_PAIR = r"(\w[\w -]*)/(\w[\w -]*)"


def split_legend(name: str) -> tuple[str, dict[str, str]]:
    """The name without its legend, and the legend's phrase for each code."""
    text = name[:200].casefold().replace("[", "(").replace("]", ")")
    # 0/1 = no/yes, and pass/fail (1/0)
    for pattern in (rf"\b(\w)/(\w) *[=:] *{_PAIR}", rf"^(?=.*\((\d)/(\d)\)){_PAIR}\(.*"):
        if found := re.search(pattern, text):
            codes, phrases = found.group(1, 2), found.group(3, 4)
            pairs = (phrases, codes) if phrases[0].strip().isdigit() else (codes, phrases)
            legend = {code.strip(): phrase for code, phrase in zip(*pairs, strict=True)}
            return text.replace(found[0], " "), legend
    title, bracket, inside = text.partition("(")
    # Outside brackets, the number in "Motor 1: failed" is no code.
    if not bracket or "=" in title:
        title, inside = "", text
        if "=" not in text and not {"0", "1"} <= set(re.findall(_CODE, text)):
            return text, {}
    if backward := re.findall(r"(\w[\w -]*?) *= *(\d)\b(?! *=)", inside):
        left = re.sub(r"\w+ *= *\d\b", " ", inside)
        return f"{title} {left}", {code: phrase for phrase, code in backward if len(phrase) > 1}
    before, *parts = re.split(_CODE, inside)
    if bracket and title and re.search(r"\w", before):
        return text, {}
    legend = {
        code: rest for code, rest in zip(parts[::2], parts[1::2], strict=True) if _words(rest)
    }
    return (f"{title} {before}" if legend else text), legend


def means_failure(phrase: str, yes_fails: bool) -> bool | None:
    """None if its words do not tell. `yes_fails` is what a plain yes would mean."""
    words = _words(phrase) - _FILLERS
    if len(words) == 1 and words <= _YES | _NO:
        return yes_fails == (words <= _YES)
    plain = words - NEGATIONS - {"no", "kein"}
    for fails, known in ((True, {"f", "bad", "down"}), (False, {"s", "c", "good", "up"})):
        if plain and plain <= known | (FAILURE_WORDS if fails else SURVIVAL_WORDS):
            return fails == (plain == words)
    return None  # one unknown word can turn the sense, as in "stopped working"


def speaks_of_status(phrases: Collection[str]) -> bool:
    return any(_words(phrase) & (FAILURE_WORDS | SURVIVAL_WORDS) for phrase in phrases)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", text.replace("n't", " not")))
