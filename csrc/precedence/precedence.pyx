"""The loops behind residual precedence. Samples and times arrive in ascending order.

Every loop runs from the largest value down, so that what lies past t is a running total.
"""

from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t

from sosc._kernels.base cimport Workspace
from sosc._kernels.vectors cimport clear, vectorised

import numpy as np

from sosc._base import checks

cdef double SAME_TIME = checks.SAME_TIME

include "jumps.pxi"
include "influence.pxi"
include "counts.pxi"
include "sweep.pxi"
include "variance.pxi"
include "criterion.pxi"
