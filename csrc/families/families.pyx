"""Baseline families as the kernels see them: a few formulas in the parameters theta."""

cimport cython
from libc.math cimport exp, log
from libc.string cimport memcpy

from sosc._kernels.base cimport BOOL, as_array, doubles_in, items_in
from sosc._kernels.vectors cimport copy

import numpy as np


cdef class Formulas:
    """It keeps no state, so threads may share one. Values that are not finite rule theta out."""

    def __cinit__(self):
        self.batch = 256  # the rows stay in the cache

    cdef int start(self, Stops stops, double* theta) except -1 nogil:
        """A first guess. The likelihood corrects a level itself."""
        raise NotImplementedError

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        """Write a row for each time into both."""
        raise NotImplementedError

    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil:
        """Replace cumulative hazards by their times."""
        raise NotImplementedError


include "rate.pxi"
include "weibull.pxi"
include "called.pxi"
