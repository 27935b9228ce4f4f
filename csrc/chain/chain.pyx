"""The birth chain of a system's failures."""

cimport cython
from libc.math cimport (
    cos, cosh, exp, exp2, expm1, fabs, lgamma, log, log1p, log2, pi, sin, sinh, sqrt,
)
from libc.stdint cimport int64_t

from sosc._kernels.base cimport FLOAT64, INT64, Span, Workspace, doubles_in, items_in, span_of
from sosc._kernels.vectors cimport (
    LANES, Lanes, clear, count_up_to, inverse_of, lanes_at, vectorised,
)

import numpy as np

include "contour.pxi"
include "climb.pxi"
include "cubics.pxi"
include "passage.pxi"
include "paths.pxi"
include "stagewise.pxi"
include "aged.pxi"
