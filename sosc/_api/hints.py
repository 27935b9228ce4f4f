"""The types of public arguments that name a class of sosc's."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from .._base.hints import Distribution, FamilyName, Frame, Times
from .._data.sample import Sample
from .._models.shapes import Shape

SampleLike: TypeAlias = Sample | ArrayLike | Frame
ShapeLike: TypeAlias = Literal["exponential"] | Shape | Distribution
Formula: TypeAlias = FamilyName | ShapeLike | Sequence[ShapeLike]
Baseline: TypeAlias = Literal["nonparametric"] | Formula
Conditions: TypeAlias = Mapping[str, ArrayLike]
RepairLike: TypeAlias = Times | Distribution | Shape
ActsOn = Literal["hazard", "age"]
