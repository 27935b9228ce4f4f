"""What every layout has."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from ..._base.checks import BoolArray, IntArray
from ..._base.units import time_unit
from ..._data.modes import RowKeys, as_mode_codes
from ..._data.sample import Sample, with_modes
from ..cell_values import CellValues
from ..offers import Doubt, Offer, offer
from ..options import DEFAULTS, FORM, OF_LOGS
from ..parts import Parts
from ..table import listed

_FOR_ANY = {
    *FORM,
    "layout",
    "ignore",
    "by",
    "unit",
    "fill",
    "omit_empty",
    "schedules",
    "time",
    "system",
    "n",
}


class Layout:
    """A class is a layout, and an instance a table that is read in it."""

    name: ClassVar[str] = ""  # for layout=, unless its columns tell it
    row: str  # what a row is
    # The options that it takes beside those of any layout.
    takes: ClassVar[set[str]] = DEFAULTS.keys() - OF_LOGS - {"mode", "shipping"}
    values: CellValues
    unit: str | None

    @classmethod
    def is_shown_by(cls, parts: Parts) -> bool:
        """Whether the table surely has this layout."""
        return False

    @classmethod
    def offers(cls, parts: Parts) -> Iterator[Offer]:
        """Where it may have this layout, the options that say so. `parts` has only those given."""
        yield from ()

    def __init__(self, parts: Parts) -> None:
        """Find the columns and their values. A bad cell is a fault, and all else a `Doubt`."""
        self.parts = parts
        for name in filter(parts.options.gives, sorted(DEFAULTS.keys() - _FOR_ANY - self.takes)):
            cause = f"{name}= does not go with a row {self.row}"
            raise Doubt(cause, offer("", **{name: None}), remedy="leave it out")

    def sample(self, rows: IntArray) -> Sample:
        raise NotImplementedError

    def _with_modes(
        self,
        sample: Sample,
        rows: IntArray,
        failed: BoolArray,
        keys: RowKeys,
        covariates: object = None,
    ) -> Sample:
        """These rows of the table made the sample. The rest is as for `modes_of`."""
        if (column := self.parts.mode) is None:
            return sample
        is_blank = column.missing[rows] & failed
        if self.parts.options.mode is not None and is_blank.any():
            why = 'must be the mode of this failure: write "unknown" if there is none'
            raise Doubt(f"{column.at(rows[is_blank][0])} {why}")
        texts = np.array(column.take(column.labels[1]).texts(), object)[column.labels[0][rows]]
        modes = as_mode_codes(np.where(is_blank, "unknown", texts), failed)
        return with_modes(sample, *modes, failed, keys, covariates)

    def pooled(self, groups: dict[str, IntArray], fields: dict[str, Any]) -> dict[str, Sample]:
        """The samples of those groups that can be made together quickly, with `fields` replaced."""
        return {}

    def facts(self) -> list[str]:
        """What the columns were taken for."""
        raise NotImplementedError

    def describe(self) -> str:
        unused = sorted(self.parts.ignore + self.parts.free, key=lambda column: column.position)
        facts = [f"Read as a row {self.row}", *self.facts()]
        facts += [f"modes in {self.parts.mode}"] * bool(self.parts.mode)
        return "; ".join(facts + [f"not used: {listed(unused)}"] * bool(unused))

    def unit_of(self, named: str) -> str | None:
        """From the unit that the table names, if any."""
        given = self.parts.options.unit
        if given and named and time_unit(given) not in ("", named):
            cause = f"the times are in {named}, and unit= only names them"
            raise Doubt(cause, offer(unit=None), remedy="leave it out")
        return given or named or None
