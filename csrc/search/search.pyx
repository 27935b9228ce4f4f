"""The optimisers. They know a function by its derivatives, and nothing of loads or samples."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan, sqrt

from sosc._kernels.vectors cimport clear, copy, short_dot

cdef double NO_GAIN = 1e-11  # where the search for a supremum stops


cdef class Objective(Workspace):
    """A function of `psi` to maximise."""

    def __cinit__(self):
        self.tolerance, self.needs_loglik = 1e-7, True

    cdef int evaluate(self) except -1 nogil:
        """Set `loglik`, `gradient` and `information`. `loglik` is NaN if psi is impossible."""
        raise NotImplementedError

    cdef int differentiate(self) except -1 nogil:
        """`evaluate`, which may leave the value for `value` to work out on demand."""
        return self.evaluate()

    cdef double value(self) noexcept nogil:
        return self.loglik

    cdef double unit(self, Py_ssize_t index) noexcept nogil:
        """A change of that parameter which counts as large."""
        return 1

    cdef double reach(self, const double* step, Py_ssize_t size) noexcept nogil:
        """The length of a step."""
        cdef Py_ssize_t i
        cdef double longest = 0
        for i in range(size):
            longest = max(longest, fabs(step[i]) / self.unit(i))
        return longest

    cdef int along(self, double eta, Derivatives* derivatives) except -1 nogil:
        """For `search_bracket`: the derivatives in one parameter, the others profiled out."""
        raise NotImplementedError


include "cholesky.pxi"
include "newton.pxi"
include "bracket.pxi"
