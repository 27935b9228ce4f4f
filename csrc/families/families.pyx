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
from libc.stdlib cimport free, malloc

from sosc._kernels.base cimport as_array, doubles_in
from sosc._kernels.vectors cimport copy, short_exp, vectorised

import numpy as np

cdef double AGE_STEP = 1e-4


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

    cdef int fill_by_age(
        self, const double* theta, Times times, const double* log_hazard, double* by_age
    ) except -1 nogil:
        """After `fill`, a row for each time: the log hazard's two derivatives by the log of time,
        and those of the first by theta. This way takes differences."""
        cdef Py_ssize_t i, a, count = times.count, width = self.row_size()
        cdef double* moved = <double*>malloc((1 + 4 * count * (1 + width)) * sizeof(double))
        if moved == NULL:
            raise MemoryError
        cdef double* logs = moved + 2 * count
        cdef double* rows = logs + 2 * count
        cdef const double* above = rows + 2 * count * width
        cdef const double* below = above + count * width
        try:
            for i in range(2 * count):
                moved[i] = times.time[i % count] * exp(AGE_STEP if i < count else -AGE_STEP)
                logs[i] = times.log_time[i % count] + (AGE_STEP if i < count else -AGE_STEP)
            self.fill(theta, Times(2 * count, moved, logs, times.origin), rows, <double*>above)
            for _ in range(count):
                by_age[0] = (above[0] - below[0]) / (2 * AGE_STEP)
                by_age[1] = (above[0] - 2 * log_hazard[0] + below[0]) / (AGE_STEP * AGE_STEP)
                for a in range(self.size):
                    by_age[2 + a] = (above[1 + a] - below[1 + a]) / (2 * AGE_STEP)
                above, below, log_hazard = above + width, below + width, log_hazard + width
                by_age += 2 + self.size
        finally:
            free(moved)
        return 0

    cdef int cumhaz_at(
        self, const double* theta, double origin, const double* times, double* cumhaz,
        Py_ssize_t count,
    ) except -1 nogil:
        """At positive, finite times, without the derivatives."""
        cdef Py_ssize_t i, width = self.row_size()
        cdef double* logs = <double*>malloc((1 + count * (1 + 2 * width)) * sizeof(double))
        if logs == NULL:
            raise MemoryError
        cdef double* rows = logs + count
        try:
            for i in range(count):
                logs[i] = log_ratio(times[i], origin)
            if count:
                self.fill(theta, Times(count, times, logs, origin), rows, rows + count * width)
            for i in range(count):
                cumhaz[i] = rows[i * width]
        finally:
            free(logs)
        return 0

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

    def cumhazes(self, thetas, t, double origin):
        """For each row of thetas, at its row of positive, finite times."""
        cdef Py_ssize_t row, rows = len(thetas), count = t.size // max(rows, 1)
        cdef const double* at = doubles_in(thetas, rows * self.size)
        cdef const double* times = doubles_in(t, rows * count)
        cumhaz = np.empty(t.shape)
        cdef double* values = doubles_in(cumhaz, rows * count)
        with nogil:
            for row in range(rows):
                self.cumhaz_at(
                    at + row * self.size, origin, times + row * count, values + row * count, count
                )
        return cumhaz

    def times(self, theta, cumhaz, double origin):
        """`invert`, into a new array. Each of several rows of theta has its row of values."""
        times = np.array(cumhaz, np.float64, order="C")
        cdef Py_ssize_t row, rows = max(theta.size // self.size, 1), count = times.size // rows
        cdef const double* at = doubles_in(theta, rows * self.size)
        cdef double* values = doubles_in(times, rows * count)
        with nogil:
            for row in range(rows):
                self.invert(at + row * self.size, origin, values + row * count, count)
        return times


include "rate.pxi"
include "log_scale.pxi"
include "gamma.pxi"
include "called.pxi"
