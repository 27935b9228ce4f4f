"""Limits from a likelihood: the profile's, and those of the adjusted root."""

cimport cython
from libc.math cimport INFINITY, NAN, copysign, exp, fabs, isfinite, isnan, log, sqrt
from libc.stdint cimport int64_t, uint8_t

from sosc._kernels.base cimport INT64, Workspace, as_array, doubles_in, items_in
from sosc._kernels.chain cimport Path
from sosc._kernels.families cimport Formulas, Times, log_ratio
from sosc._kernels.likelihood cimport Likelihood, Slopes, TermWriter
from sosc._kernels.samples cimport Events
from sosc._kernels.search cimport Cholesky, curvature_by_rises, slopes_by_rises
from sosc._kernels.vectors cimport clear, copy, inlined, short_dot

import numpy as np

include "targets.pxi"
include "lives.pxi"
include "root.pxi"
include "contour.pxi"
include "batch.pxi"
