"""Advice is tried before it is given: an option is offered only if the table then reads."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from .._base.errors import DataError
from .offers import Doubt, Offer
from .options import DEFAULTS, Options, with_options
from .table import FileTable, OpenFile
from .text import blaming

TRIAL_ROWS = 10_000
_MOST_TRIALS = 60  # for one message
_MOST_STEPS = 4  # doubts that one offer settles in turn
_MOST_LATER = 3  # offers for each of those
_MOST_OFFERS = 6

Steps = tuple[Offer, ...]


class Outcome(NamedTuple):
    counts: str  # such as "3 systems, 4 failures, 2 suspensions"
    unused: int  # columns


class Adviser(NamedTuple):
    """`attempt` reads a table. `other_ways` gives offers for a table that does not read.

    `allowed` has the options that the user can give, and `prefix` goes before their names.
    """

    file: OpenFile
    options: Options
    attempt: Callable[[FileTable], Outcome]
    other_ways: Callable[[FileTable], Iterable[Offer]] = lambda table: ()
    allowed: Collection[str] = DEFAULTS
    prefix: str = ""

    @contextmanager
    def advising(self) -> Iterator[None]:
        """Give each error the file's name, and the offers that work."""
        with blaming(self.file.name):
            try:
                yield
            except DataError as error:
                own = error.offers if isinstance(error, Doubt) else ()
                if not (advice := self._advice([*own, *self._other_ways()], None)):
                    raise
                if isinstance(error, Doubt):
                    raise DataError(f"{error.cause}: give {advice}") from error.__cause__
                raise DataError(f"{error}. Or give {advice}") from error.__cause__

    def worded(self, notes: Iterable[str | Doubt]) -> list[str]:
        """A large table that reads is not read again whole for the sake of a note."""
        worded = []
        for note in notes:
            offers = list(note.offers) if isinstance(note, Doubt) else []
            if any("ignore" in each.options for each in offers):  # another layout may use them
                offers += self._other_ways()
            worded.append(note_text(note, self._advice(offers, TRIAL_ROWS)))
        return worded

    def _other_ways(self) -> list[Offer]:
        """Another layout never overrules the user."""
        offers = []
        with suppress(DataError):
            for each in self.other_ways(FileTable(self.file, self.options, TRIAL_ROWS)):
                new = {k: v for k, v in each.options.items() if not self.options.gives(k)}
                offers += [each._replace(options=new)] * bool(new)
        return offers

    def _advice(self, offers: Iterable[Offer], most_rows: int | None) -> str:
        working = sorted(self._working(offers), key=lambda each: (each[1].unused, len(each[0])))
        # Leaving a column out is the last resort, and is not crowded out.
        last = [each for each in working if _merged(each[0]).keys() == {"ignore"}][:1]
        working = [each for each in working if each not in last][: _MOST_OFFERS - len(last)] + last
        parts, is_long = [], self.file.most_rows > TRIAL_ROWS
        for steps, outcome in working:
            with suppress(DataError):
                counts = outcome.counts
                if is_long and most_rows:
                    counts = f"in the first {most_rows:,} rows, {counts}"
                elif is_long:
                    counts = self._tried(steps, None).counts
                words = ", with ".join(each.worded(self.prefix) for each in steps if each.options)
                parts.append(f"{words} ({counts})")
        return "; ".join([*parts[:-1], f"or {parts[-1]}"] if parts[1:] else parts)

    def _working(self, offers: Iterable[Offer]) -> Iterator[tuple[Steps, Outcome]]:
        """An offer that only leads to another doubt is tried with the offers for that one."""
        waiting: deque[Steps] = deque((self._needed(each),) for each in offers)
        seen: list[dict[str, object]] = [{}]
        while waiting and len(seen) <= _MOST_TRIALS:
            options = _merged(steps := waiting.popleft())
            if options in seen or not all(name in self.allowed for name in options):
                continue
            seen.append(options)
            try:
                yield steps, self._tried(steps, TRIAL_ROWS)
            except Doubt as doubt:
                later = [
                    each for each in map(self._needed, doubt.offers) if _may_follow(each, steps)
                ]
                waiting += (_followed(steps, each) for each in later[:_MOST_LATER])
            except DataError:
                pass

    def _needed(self, each: Offer) -> Offer:
        """An option that was not given need not be left out."""
        gives = self.options.gives
        options = {k: v for k, v in each.options.items() if v is not None or gives(k)}
        return each._replace(options=options)

    def _tried(self, steps: Steps, most_rows: int | None) -> Outcome:
        options = with_options(self.options, _merged(steps))
        return self.attempt(FileTable(self.file, options, most_rows))


def _merged(steps: Steps) -> dict[str, object]:
    return {name: value for each in steps for name, value in each.options.items()}


def _may_follow(later: Offer, steps: Steps) -> bool:
    """It takes back no earlier option. A longer `ignore` has the earlier columns too."""
    repeated = later.options.keys() & _merged(steps).keys()
    return len(steps) < _MOST_STEPS and repeated <= {"ignore"}


def _followed(steps: Steps, later: Offer) -> Steps:
    kept = ({k: v for k, v in each.options.items() if k not in later.options} for each in steps)
    return (*(each._replace(options=own) for each, own in zip(steps, kept, strict=True)), later)


def note_text(note: str | Doubt, advice: str = "") -> str:
    if isinstance(note, str):
        return note
    remedy = f"Give {advice}" if advice else note.remedy[:1].upper() + note.remedy[1:]
    return f"{note.cause}. {remedy}." if remedy else f"{note.cause}."
