cimport cython
from libc.stdint cimport int64_t, uint8_t

from sosc._kernels.base cimport Workspace
from sosc._kernels.families cimport Formulas
from sosc._kernels.samples cimport Events

cdef extern from "numpy/random/bitgen.h" nogil:
    ctypedef struct bitgen_t:
        pass

cdef struct End:
    double time  # first, so that compare_doubles orders ends
    int64_t count


@cython.final
cdef class Simulator(Workspace):
    # These point into the plan, which says what they mean.
    cdef object plan
    cdef const int64_t* sizes
    cdef const double* alpha
    cdef Py_ssize_t stages
    cdef bint share
    cdef const int64_t* removal_start
    cdef const int64_t* removals
    cdef const int64_t* end_start
    cdef const int64_t* end_count
    cdef const double* end_value
    cdef const uint8_t* end_drawn
    cdef const double* law_time
    cdef const double* law_mass
    cdef Py_ssize_t law_size
    cdef const double* clocks  # or NULL
    cdef Py_ssize_t knots
    cdef const double* stage_totals  # or NULL

    cdef Formulas formulas  # None if the draws stay on the scale of the cumulative hazard
    cdef double* theta
    cdef double origin

    cdef Py_ssize_t capacity
    cdef Events events  # the last draw
    cdef double* gaps  # the cumulative hazard up to each of its events, from the one before
    cdef double* rates
    cdef double* totals  # its exposure in each stage
    cdef End* ends  # of one system
    cdef bint is_plain

    cdef int draw(self, bitgen_t* bits) except -1 nogil
    cdef Py_ssize_t draw_ends(self, Py_ssize_t system, bitgen_t* bits) noexcept nogil
    cdef void draw_plain(self, bitgen_t* bits) noexcept nogil
    cdef int draw_general(self, bitgen_t* bits) except -1 nogil
    cdef void keep_totals(self) noexcept nogil
    cdef int take_real_times(self) except -1 nogil


cdef bitgen_t* open_stream(bit_generator) except NULL
