"""A table's dates: in which form and zone they are, and which only stand for "none"."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._base.checks import BoolArray, FloatArray
from .._base.errors import DataError
from .frames import column_of, zone_of
from .names import DATE
from .offers import as_unseen, offer
from .table import Column, FileTable

Moments = NDArray[np.datetime64]

SERIAL = "excel"  # as a date_format: a spreadsheet's count of days
_SERIAL_ZERO = datetime(1899, 12, 30)
_USUAL_SERIALS = 10_000, 80_000  # the years 1927 to 2119
_LAST_SERIAL = 2_958_465  # 9999-12-31
_FORMS = [
    form.replace("-", mark)
    for form in (
        *("%d-%m-%Y", "%m-%d-%Y", "%Y-%m-%d", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d"),
        *("%d-%b-%Y", "%d-%B-%Y", "%d-%b-%y", "%b-%d-%Y", "%B-%d-%Y"),
    )
    for mark in "/-. "
    if mark != "." or form.startswith(("%d", "%Y"))  # nobody puts the month first with points
] + ["%b %d, %Y", "%B %d, %Y", "%d%b%Y"]
_TIME_OF_DAY = re.compile(r"(?i)(.+?),?[ T]+(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([ap]m)?(.*)")
_NO_DATE = re.compile(r"[0 ]+([-/.])[0 ]+\1[0 ]+( [0:]+)?|0+|(00[-/.]01|01[-/.]00)[-/.]1900")
_EARLIEST, _NEAR_FUTURE, _LATEST = np.array(["1900-01-02", "2038", "2200"], "datetime64[D]")
_TEN_YEARS = np.timedelta64(3653, "D")
_OPTIONS = "start", "end", "entry"  # which may be a date


class Calendar:
    """The dates of some columns, in one form and on one clock. `told` says how they were read."""

    def __init__(self, table: FileTable, columns: list[Column], decimal: str) -> None:
        self._table, self._decimal = table, decimal
        self._texts = {column: column.take(column.labels[1]).texts() for column in columns}
        texts = {text for own in self._texts.values() for text in own}
        self.form = table.options.date_format or self._find_form(texts)
        self.told = [f"dates as {self.form}"] * bool(self.form and not table.options.date_format)
        moments = {text: self._parse(text, self.form) for text in texts}
        self._zoned = sorted(each for each in moments.values() if each and each.tzinfo)
        zones = (zone_of(column_of(table.frame, column.name)) for column in columns)
        self._zone = next(filter(None, zones), None) if self._zoned else None
        self._dates = {
            column: self._in_utc([moments[text] for text in own])[column.labels[0]]
            for column, own in self._texts.items()
        }
        dates = np.concatenate(list(self._dates.values()))
        usual = np.unique(dates[(dates >= _EARLIEST) & (dates < _LATEST)])
        is_apart = usual.size > 1 and usual[-1] >= max(_NEAR_FUTURE, usual[-2] + _TEN_YEARS)
        self._too_late = usual[-1] if is_apart else _LATEST
        self.last: np.datetime64 | None = usual[-1 - is_apart] if usual.size else None
        for column in columns:
            self._check(column)

    def _parse(self, text: str, form: str | None) -> datetime | None:
        return _from_serial(text, self._decimal) if form == SERIAL else parse_date(text, form)

    def _find_form(self, texts: set[str]) -> str | None:
        """The form that fits most of the dates which are not in ISO 8601's, if no other does."""
        others = {text for text in texts if parse_date(text, None) is None}
        dated = sorted(text for text in others if DATE.match(text))
        if not dated:
            is_serial = are_serials(list(self._texts))
            has_dates = len(others) < len(texts) or any(map(is_named_date, self._texts))
            return SERIAL if is_serial and has_dates else None
        days = sorted({_without_time(text) for text in dated})
        forms = [form for form in _FORMS if any(_day(day, form) for day in days[:20])]
        readings = {form: [_day(day, form) for day in days] for form in forms}
        most = max((sum(map(bool, each)) for each in readings.values()), default=0)
        best = {
            tuple(each): form for form, each in readings.items() if sum(map(bool, each)) == most
        }
        if len(best) > 1:
            first, second, *_ = best
            day = next(d for d, one, other in zip(days, first, second, strict=True) if one != other)
            self._ask_about_form(next(t for t in dated if t.startswith(day)), best.values())
        return next(iter(best.values()), None)

    def _ask_about_form(self, text: str, forms: Iterable[str]) -> None:
        offers = [
            offer(f"that is {moment.day} {moment:%B %Y}", date_format=form)
            for form in forms
            if (moment := parse_date(text, form))
        ]
        for column, own in self._texts.items():
            bad = np.array([each == text for each in own])[column.labels[0]]
            column.refuse(bad, "could be either of two dates", *offers, remedy="give date_format=")

    def _in_utc(self, moments: list[datetime | None]) -> Moments:
        """A date without a zone is in that of the others."""
        if self._zoned:
            moments = [each and _without_zone(self._with_zone(each)) for each in moments]
        return np.array([each and each.replace(tzinfo=None) for each in moments], "datetime64[us]")

    def _with_zone(self, moment: datetime) -> datetime:
        """Text states no zone but an offset, which is taken from the nearest date that has one."""
        if moment.tzinfo or self._zone:
            return moment.replace(tzinfo=moment.tzinfo or self._zone)
        probe = moment.replace(tzinfo=UTC)
        place = bisect_left(self._zoned, probe)
        nearest = min(self._zoned[max(place - 1, 0) : place + 1], key=lambda t: abs(t - probe))
        return moment.replace(tzinfo=nearest.tzinfo)

    def _check(self, column: Column) -> None:
        bad = np.isnat(self._dates[column]) & ~self.is_empty(column)
        offers = []
        if column.numeric[bad].any():
            offers += [offer("they are a spreadsheet's dates", date_format=SERIAL)] * are_serials(
                [column]
            )
            offers.append(offer("the times are plain numbers", start=None, date_format=None))
        elif bad.any():
            words = [text for text in column.take(bad).texts() if not re.search(r"\d", text)]
            offers += as_unseen(words)
            offers += [offer(date_format=None)] * bool(self._table.options.date_format)
        form = f" in the form {self.form}" * (self.form not in (None, SERIAL))
        column.add_fault(bad, f"is not a date{form}", *offers, remedy="give date_format=")
        if self._table.text.workbook and self.form not in (None, SERIAL):
            self._note_converted(column)

    def _note_converted(self, column: Column) -> None:
        """A spreadsheet that expects the other order converts only the days up to the 12th."""
        typed = list(filter(None, (parse_date(text, None) for text in self._texts[column])))
        is_mixed = any(DATE.match(t) and not parse_date(t, None) for t in self._texts[column])
        if is_mixed and len(typed) > 1 and all(each.day <= 12 for each in typed):
            self._table.notes.append(
                f"{column} has dates as text, beside date cells whose day is never past the 12th. "
                "The spreadsheet may have swapped the day and month of those: check them."
            )

    def is_empty(self, column: Column) -> BoolArray:
        """Which cells have no date, or one such as 9999-12-31 that stands for none."""
        dates = self._dates[column]
        zeros = np.array([bool(_NO_DATE.fullmatch(text)) for text in self._texts[column]])
        stands_in = (dates < _EARLIEST) | (dates >= self._too_late) | zeros[column.labels[0]]
        return column.missing | stands_in | column.is_among(self._table.options.missing)

    def of(self, column: Column) -> Moments:
        return np.where(self.is_empty(column), np.datetime64("NaT"), self._dates[column])

    def of_option(self, option: str) -> np.datetime64:
        value = getattr(self._table.options, option)
        if (moment := self._parse(str(value), self.form)) is None:
            raise DataError(
                f"{option} must be a column or a date like 2024-01-31, not {value!r:.60}"
            )
        return self._in_utc([moment])[0]

    def as_option(self, moment: np.datetime64) -> str:
        return re.sub("T00:00:00$", "", np.datetime_as_string(moment, "s")) + "Z" * bool(
            self._zoned
        )


def days_between(earlier: Moments | np.datetime64, later: Moments | np.datetime64) -> FloatArray:
    return np.asarray((later - earlier) / np.timedelta64(1, "D"))


def is_a_meter(table: FileTable, columns: list[Column]) -> bool:
    """Whether the columns hold plain readings, such as an hour meter's, and no dates."""
    options = table.options
    given = (str(getattr(options, name)) for name in _OPTIONS)
    if options.date_format or any(DATE.match(each) for each in given):
        return False
    return not any(map(holds_dates, columns)) and any(column.numeric.any() for column in columns)


def holds_dates(column: Column) -> bool:
    """Judged by its first filled cells."""
    texts = column.take(np.flatnonzero(~column.missing)[:20]).texts()
    dated = [DATE.match(text) or (len(text) == 8 and parse_date(text, None)) for text in texts]
    return 2 * sum(map(bool, dated)) > len(texts) or (
        is_named_date(column) and are_serials([column])
    )


def is_named_date(column: Column) -> bool:
    return bool({"date", "dates", "datum"} & {*column.meaning.words})


def are_serials(columns: list[Column]) -> bool:
    """Whether their numbers could be a spreadsheet's dates."""
    numbers = np.concatenate([column.floats[column.numeric] for column in columns])
    numbers = numbers[(numbers != 0) & (numbers != _LAST_SERIAL)]
    return bool(
        numbers.size and _USUAL_SERIALS[0] < numbers.min() <= numbers.max() < _USUAL_SERIALS[1]
    )


def parse_date(text: str, form: str | None) -> datetime | None:
    """A date in ISO 8601 is taken under any form, and so is a time of day after the date."""
    if form and (moment := _day(text, form)):
        return moment
    if not (form or "").startswith("%Y-%d"):
        with suppress(ValueError):
            return datetime.fromisoformat(text.replace(" UTC", "Z"))
    parts = _TIME_OF_DAY.fullmatch(text)
    day = parts and _day(parts[1], form or "%Y-%m-%d")
    if not (parts and day):
        return None
    hour = int(parts[2]) % 12 + 12 * (parts[4].lower() == "pm") if parts[4] else int(parts[2])
    with suppress(ValueError):
        return datetime.fromisoformat(f"{day.date()}T{hour:02}{parts[3]}{parts[5].strip()}")
    return None


@lru_cache(maxsize=2**14)
def _day(text: str, form: str) -> datetime | None:
    try:
        return datetime.strptime(text, form)
    except (ValueError, re.error):
        return None


def _without_time(text: str) -> str:
    return parts[1] if (parts := _TIME_OF_DAY.fullmatch(text)) else text


def _from_serial(text: str, decimal: str) -> datetime | None:
    try:
        return _SERIAL_ZERO + timedelta(seconds=round(86400 * float(text.replace(decimal, ".")), 3))
    except (ValueError, OverflowError):
        return parse_date(text, None)


def _without_zone(moment: datetime) -> datetime:
    try:
        return moment.astimezone(UTC).replace(tzinfo=None)
    except OverflowError:  # as for 9999-12-31 in the west
        return moment.replace(tzinfo=None)
