"""What a table leaves in doubt, and the options that might settle it."""

from collections.abc import Iterable
from typing import NamedTuple

from .._base.advice import spell
from .._base.errors import DataError


class Offer(NamedTuple):
    """Options to lay over those given, and when they are the right ones. None leaves one out."""

    options: dict[str, object]
    when: str

    def followed_by(self, other: "Offer") -> "Offer":
        conditions = filter(None, dict.fromkeys((self.when, other.when)))
        return Offer(self.options | other.options, " and ".join(conditions))

    def worded(self, prefix: str = "") -> str:
        options = (spell(prefix + name, value) for name, value in self.options.items())
        return " and ".join(options) + f" if {self.when}" * bool(self.when)


def offer(when: str = "", **options: object) -> Offer:
    return Offer(options, when)


def plain_number(value: float) -> float:
    return int(value) if value % 1 == 0 and abs(value) < 1e15 else float(value)


def as_unseen(codes: Iterable[object]) -> list[Offer]:
    """For a few words or codes in a column of times."""
    distinct = list(dict.fromkeys(codes))
    if not 0 < len(distinct) <= 3:
        return []
    return [offer("that means no failure", missing=distinct if distinct[1:] else distinct[0])]


class Doubt(DataError):
    """It is raised, or kept among a table's notes. `trials` words it with the offers that work.

    `remedy` is what the user can do if none does. By default it names the offers' options.
    """

    def __init__(self, cause: str, *offers: Offer, remedy: str = "") -> None:
        names = dict.fromkeys(f"{list(each.options)[-1]}=" for each in offers)
        remedy = remedy or (f"see {' and '.join(names)}" if names else "")
        super().__init__(f"{cause}: {remedy}" if remedy else cause)
        self.cause, self.offers, self.remedy = cause, offers, remedy
