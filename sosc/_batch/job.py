"""What a batch does with each of its samples."""

from typing import NamedTuple

from .._base.checks import FloatArray, IntArray
from .._models.spec import ModelSpec
from .._uncertainty.calibration import Sampling
from .questions import Questions

KINDS = ("systems", "progressive", "records")


class Job(NamedTuple):
    specs: tuple[ModelSpec, ...]  # for each of KINDS, since the default load differs
    n: IntArray | None
    end: FloatArray | None
    level: float | None  # of the bands
    draws: int | None
    entropy: list[int]
    questions: Questions
    sampling: Sampling  # for the limits that it asks for
