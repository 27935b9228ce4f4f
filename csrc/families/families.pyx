"""Baseline families as the kernels see them: a few formulas in the parameters theta."""

cimport cython
from libc.math cimport (
    INFINITY,
    M_SQRT1_2,
    M_SQRT2,
    NAN,
    erfc,
    exp,
    expm1,
    fabs,
    lgamma,
    log,
    log1p,
    sqrt,
)

from sosc._kernels.base cimport as_array, doubles_in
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

    def rows(self, theta, t, double origin):
        """`fill`'s rows for these positive times: (cumulative hazard, log hazard)."""
        cdef Py_ssize_t i, count = len(t), size = count * self.row_size()
        cdef const double* at = doubles_in(theta, self.size)
        cdef const double* time = doubles_in(t, count)
        logs, rows = np.empty(count), np.empty((2, count, self.row_size()))
        cdef double* log_time = doubles_in(logs, count)
        cdef double* target = doubles_in(rows, 2 * size)
        with nogil:
            for i in range(count):
                log_time[i] = log_ratio(time[i], origin)
            self.fill(at, Times(count, time, log_time, origin), target, target + size)
        return rows

    def times(self, theta, cumhaz, double origin):
        """`invert`, into a new array."""
        times = np.array(cumhaz, np.float64, order="C")
        cdef Py_ssize_t count = times.size
        cdef const double* at = doubles_in(theta, self.size)
        cdef double* values = doubles_in(times, count)
        with nogil:
            self.invert(at, origin, values, count)
        return times


include "rate.pxi"
include "log_scale.pxi"
include "gamma.pxi"
include "called.pxi"
