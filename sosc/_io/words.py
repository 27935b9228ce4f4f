"""The one vocabulary of statuses, and legends such as "Status (1 = failed, 0 = running)"."""

import re


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FAILURE_WORDS = word_set(
    "failed failure fail fails event observed dead death died broken broke "
    "ausfall ausgefallen bruch panne défaillant défaillance"
)
SUSPENSION_WORDS = word_set(
    "censored suspended suspension survived survivor alive running runout unfailed unbroken "
    "zensiert durchläufer censuré"
)
SURVIVAL_WORDS = SUSPENSION_WORDS | word_set("ok pass passed working intact")
CENSORING_WORDS = word_set("cens censor censoring")  # under these names, 1 may mean either
STATUS_WORDS = word_set("status state outcome delta")
NEGATIONS = word_set("not non never free without nicht")
YES = word_set("1 true t yes y wahr vrai ja oui")
NO = word_set("0 false no n falsch faux nein non")
# These count only in a column that is known to be the status.
_WEAK_FAILURE_WORDS = word_set("f bad down exact uncensored fracture fractured rupture ruptured")
_WEAK_SURVIVAL_WORDS = word_set("s c good up right susp operating")
_FILLERS = word_set("if is was has had did still right unit item component en")
_CODE = r"(?<![\w'])(\d|[a-z](?= *[=:]))(?![\w'])"
_PAIR = r"(\w[\w -]*)/(\w[\w -]*)"


def split_legend(name: str) -> tuple[str, dict[str, str]]:
    """The name without its legend, and the legend's phrase for each code."""
    text = name[:200].casefold().replace("[", "(").replace("]", ")")
    # 0/1 = no/yes, and pass/fail (1/0)
    for pattern in (rf"\b(\w)/(\w) *[=:] *{_PAIR}", rf"^(?=.*\((\d)/(\d)\)){_PAIR}\(.*"):
        if match := re.search(pattern, text):
            codes, phrases = match.group(1, 2), match.group(3, 4)
            pairs = (phrases, codes) if phrases[0].strip().isdigit() else (codes, phrases)
            legend = {code.strip(): phrase for code, phrase in zip(*pairs, strict=True)}
            return text.replace(match[0], " "), legend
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
        code: rest for code, rest in zip(parts[::2], parts[1::2], strict=True) if words_of(rest)
    }
    return (f"{title} {before}" if legend else text), legend


def means_failure(phrase: str, yes_fails: bool) -> bool | None:
    """Whether a legend's phrase means a failure, or None. A plain yes means `yes_fails`."""
    words = words_of(phrase) - _FILLERS
    if len(words) == 1 and words <= YES | NO | {"none"}:
        return yes_fails == (words <= YES)
    return sense(" ".join(words))


def sense(value: str) -> bool | None:
    """True if the words mean failed, False if not, and None if that is unclear.

    Any unknown word makes it unclear, since it may reverse the rest, as in "stopped working".
    """
    words = words_of(value) - _FILLERS or words_of(value)
    plain = words - NEGATIONS - {"no", "kein"}
    senses = {
        True: FAILURE_WORDS | _WEAK_FAILURE_WORDS,
        False: SURVIVAL_WORDS | _WEAK_SURVIVAL_WORDS,
    }
    for fails, known in senses.items():
        if plain and plain <= known and not re.search(r"\d", value):
            return fails == (plain == words)
    return None


def words_of(text: str) -> set[str]:
    text = re.sub(r"\brun[ _-]?outs?\b", "runout", text.replace("n't", " not"))
    text = re.sub(r"^(still )?in[ _-]?service$", "running", text)
    return set(re.findall(r"[^\W\d_]+", text))
