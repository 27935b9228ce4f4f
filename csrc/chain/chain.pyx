"""The birth chain of a system's failures."""

cimport cython
from libc.math cimport cos, cosh, exp, expm1, fabs, lgamma, log, log1p, pi, sin, sinh, sqrt
from libc.stdint cimport int64_t

from sosc._kernels.base cimport FLOAT64, INT64, Span, doubles_in, items_in, span_of
from sosc._kernels.vectors cimport clear

import numpy as np

include "contour.pxi"
include "climb.pxi"
include "passage.pxi"
include "stagewise.pxi"
