cimport cython

from sosc._kernels.base cimport Workspace
from sosc._kernels.group cimport Group, Kernel


@cython.final
cdef class Lanes(Workspace):
    # The caller sets `group.filled` of `group.events`, calls `solve`, and reads `group.answers`.
    cdef Group group
    cdef Kernel* kernel
    cdef readonly object shared_terms  # of all the draws of a band
    cdef readonly Py_ssize_t width
    cdef readonly Py_ssize_t solved  # the samples so far that were not left to the plain kernel

    cdef int check_model(
        self, Py_ssize_t own, bint by_stage, bint scalar, Py_ssize_t terms
    ) except -1
    cdef int want_suprema(self, const double* start, Py_ssize_t size, double tolerance) except -1
    cdef int solve(self) except -1 nogil
