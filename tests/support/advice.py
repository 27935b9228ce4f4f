"""The offers in one of the reader's messages, as a user would copy them."""

import ast
import re
from dataclasses import dataclass

_OPTION = r'\b([a-z_]+)=(\[.*?\]|"(?:[^"\\]|\\.)*"|None|True|False|-?[\d.]*\d)'
_COUNTS = r"([\d,]+) systems?, ([\d,]+) failures?, ([\d,]+) suspensions?\)"


@dataclass
class Offers:
    options: list
    counts: list  # of systems, failures and suspensions

    def __getitem__(self, options):
        return self.counts[self.options.index(options)]


def offers_in(message):
    options, counts, start = [], [], 0
    for match in re.finditer(_COUNTS, message):
        text = re.split(r"\b[Gg]ive ", message[start : match.start()])[-1]
        options.append({name: ast.literal_eval(value) for name, value in re.findall(_OPTION, text)})
        counts.append(tuple(int(number.replace(",", "")) for number in match.groups()))
        start = match.end()
    return Offers(options, counts)
