"""The library's advice, in the words of the command line."""

import re
import shlex
from functools import partial
from textwrap import fill

from .._api.describe import ALIKE
from .._base.advice import Dialect, Option, reword
from .._base.summary import NO_FIT, NOTE, OF_INTERVALS
from .._io.options import LISTS

_PHRASES = (
    (r"(?<=\0)\[\]", " ''"),  # after an option's name
    (r"\bbias_draws\b", "--bias-draws"),
    (r"\bconfint\(\)", "--intervals auto"),
    (r"\bmake a Model\b", "use --assume"),
    (r"\bat\(\)", "--at"),
    (r"\blifetime\(\)", "life with sosc predict"),
    (r"\bplot_probability\(\)", "--plot-kind probability"),
    (r"\bplot_gaps\(\)", "--plot-kind gaps"),
    (r"\bsosc\.baseline_test\b", "sosc test --of baseline"),
    (r"\bto_table\(\) has\b", "--out writes"),
    (r"^(In [\d,]+) sample(?=s?:)", r"\1 group"),
    (r"see\s+`errors`", "--out has each reason"),
    (r"see\s+`notes`", "--out has each reason"),
    (r"^the share p\b", "--p"),
)
_FLAGS = {"failed": "status", "rng": "seed"}
_LIFETIME_FLAGS = {"n": "components", "failed": "failed"}
_OF_SYSTEMS = (
    "predict",
    "forecast",
    "availability",
    "policies",
)  # the commands whose n and failed are a lifetime's
_WITH_GROUPS = ("availability", "fit", "policies", "precedence", "predict", "test")
_METHOD_FLAGS = dict.fromkeys(
    ("adjusted", "profile", "wald"), "intervals"
)  # any other is the band's
_CSV_LISTS = {"status", "groups", "fleet-ignore", *(name.replace("_", "-") for name in LISTS)}


def flag_of(name: str) -> str:
    """As users write the flag whose value is kept under this name."""
    return f"--{_FLAGS.get(name, name).replace('_', '-')}"


def for_shell(message: str, command: str = "fit", reading: bool = False) -> str:
    """Reword a message. With `reading`, its n= and failed= are of the data, not of a lifetime."""
    return reword(message, Dialect(partial(_flags, command, reading), _PHRASES))


def summary_for_shell(text: str, command: str) -> str:
    """Reword the notes and remarks of a summary, but not its tables, which hold users' labels."""

    def reworded(match: re.Match[str]) -> str:
        if match["note"] is None:
            return for_shell(match[0], command)
        note = re.sub(r"\n +", " ", re.sub(r"(?<=\w-)\n +", "", match["note"]))
        return fill(
            for_shell(note, command),
            96,
            initial_indent=f"  {match['label']}: ",
            subsequent_indent=" " * 8,
            break_on_hyphens=False,  # or a flag would be cut in two
        )

    remarks = rf"^.*\bto_table\(\).*|^  {re.escape(ALIKE)}.*"
    labelled = rf"^  (?P<label>{NOTE}|{NO_FIT}|{OF_INTERVALS}): (?P<note>.*(\n {{8}}.*)*)"
    return re.sub(rf"(?m){labelled}|{remarks}", reworded, text)


def _flags(command: str, reading: bool, function: str, options: list[Option]) -> str:
    of_lifetime = function == "lifetime" or (command in _OF_SYSTEMS and not (reading or function))
    words = ["sosc predict"] if function == "lifetime" and command != "predict" else []
    for name, value in options:
        flag = (_FLAGS | _LIFETIME_FLAGS if of_lifetime else _FLAGS).get(name, name)
        if name == "method" and command not in ("test", "precedence"):
            flag = _METHOD_FLAGS.get(str(value), "intervals" if of_lifetime else "band")
        if name == "mode" and reading:
            flag = "mode-column"
        if name == "by" and command not in _WITH_GROUPS:
            words.append("sosc fit")
        words.append(_flag(flag.replace("_", "-"), value))
    return " ".join(words)


def _flag(flag: str, value: object) -> str:
    if value is None:
        return f"no --{flag}"
    if value is ... or isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    if isinstance(value, dict):
        value = [f"{name}={each}" for name, each in value.items()]
    items = map(str, value if isinstance(value, list) else [value])
    text = ",".join(map(_as_item, items) if flag in _CSV_LISTS else items)
    quoted = shlex.quote(text)
    if quoted == text and "=" in text:  # so that it is not reworded again
        quoted = f"'{text}'"
    return f"--{flag}{'=' if text.startswith('-') else ' '}{quoted}"


def _as_item(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(r'^(--)?$|^"|,', text) else text
