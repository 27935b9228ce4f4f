"""The fast parametric likelihoods, for like components watched from time 0."""

cimport cython
from libc.math cimport INFINITY, NAN, exp, fabs, log, sqrt
from libc.stdint cimport int32_t

from sosc._kernels.base cimport FLOAT64, Span, Workspace, as_array, doubles_in, items_in, span_of
from sosc._kernels.families cimport first_shape, log_ratio
from sosc._kernels.likelihood cimport (
    FEW_EVENTS,
    FIXED,
    FOUND,
    FREE,
    GROWS,
    INCREASING,
    LINEAR,
    LOG_LIMIT,
    NO_SHAPE,
    OUT_OF_RANGE,
    POWER,
    STALLED,
    ByStage,
    Likelihood,
    factor_at,
)
from sosc._kernels.samples cimport Events
from sosc._kernels.search cimport Derivatives
from sosc._kernels.vectors cimport clear, short_dot

import numpy as np

include "isotonic.pxi"
include "totals.pxi"
include "known_shape.pxi"
include "weibull.pxi"
