"""Small samples fitted several at a time, one in each lane of a vector.

The kernel in this module is the portable one.
"""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport fabs

from sosc._kernels.base cimport FLOAT64, Span, doubles_in, span_of
from sosc._kernels.group cimport MOST_EVENTS, MOST_LANES

include "kernel.pxi"

cdef extern from "platform.h":
    bint has_avx2 "SOSC_HAS_AVX2"()
    bint has_avx512 "SOSC_HAS_AVX512"()

LARGEST_SAMPLE, LAST_STAGE = <int>MOST_EVENTS, <int>MOST_STAGES
MOST_LANE_TERMS = <int>MOST_PARAMETERS - 1


def instruction_sets():
    """Those beyond the portable ones that this processor has, the widest first."""
    return ["avx512"] * has_avx512() + ["avx2"] * has_avx2()


@cython.final
@cython.no_gc
cdef class Lanes(Workspace):
    """A shortcut for a partial or Weibull likelihood, which must fit the samples that it leaves.

    With a number of `terms`, that is one over spells, and any load by size is the equal share.
    """

    def __cinit__(
        self, capsule, rule, Py_ssize_t capacity, bint weibull, bint by_stage, bint power,
        bint ordered, Py_ssize_t terms=-1, bint stressed=False,
    ):
        cdef Group* group = &self.group
        known, stress = rule.known, rule.stress
        cdef Span factors = span_of(known, FLOAT64), stresses = span_of(stress, FLOAT64)
        self.kernel = <Kernel*>PyCapsule_GetPointer(capsule, "sosc lanes")
        self.width = self.kernel.width
        group.weibull, group.by_stage, group.power = weibull, by_stage, power
        group.ordered, group.tolerance = ordered, 1e-7  # as for any Objective
        group.terms, group.stressed = terms, stressed
        group.equal_share = rule.known_by_size is not None
        if terms >= 0 and (stressed or power):
            capacity *= 2
        group.room = (min(capacity, MOST_EVENTS) + BLOCK - 1) // BLOCK * BLOCK
        group.most_stages = max(min(factors.size - 1, stresses.size - 1, MOST_STAGES), 0)
        memcpy(group.known, factors.data, group.most_stages * sizeof(double))
        memcpy(group.stress, stresses.data, group.most_stages * sizeof(double))
        group.keys = self.aligned(group.room * self.width)
        cdef Py_ssize_t columns = group.most_stages
        if terms >= 0:
            columns = OWN_COLUMNS + min(columns + 1 + terms, MOST_PARAMETERS + 1)
            group.unsorted = self.aligned(group.room * columns * self.width)
        group.table = self.aligned(group.room * columns * self.width)

    def trace_at(self, terms, start, focus, double truth):
        """For the draws of a band, which share their `terms`. The next two have a value for
        each."""
        cdef Group* group = &self.group
        cdef Py_ssize_t lane, count = group.terms
        if not 0 <= count < MOST_PARAMETERS or terms.shape[1] != count:
            raise ValueError("these lanes are for other terms")
        for lane in range(MOST_LANES):
            group.values[lane] = doubles_in(terms, terms.size)
        memcpy(group.start_terms, doubles_in(start, count), count * sizeof(double))
        memcpy(group.focus, doubles_in(focus, count), count * sizeof(double))
        self.shared_terms, group.truth = terms, truth

    cdef int check_model(
        self, Py_ssize_t own, bint by_stage, bint scalar, Py_ssize_t terms
    ) except -1:
        """An answer must fit into the room of the likelihood that it stands in for."""
        cdef Group* group = &self.group
        if own != 2 * group.weibull or by_stage != group.by_stage or scalar != group.power or (
            terms != group.terms
        ):
            raise ValueError("these lanes are for another model")
        return 0

    cdef int want_suprema(self, const double* start, Py_ssize_t size, double tolerance) except -1:
        """Fit from `start`, and give each answer its supremum."""
        cdef Py_ssize_t i
        for i in range(min(size, MOST_STAGES)):
            self.group.start[i] = start[i] if fabs(start[i]) < INFINITY else 0
        self.group.tolerance, self.group.supremum = tolerance, True
        self.group.curve = self.aligned(self.group.room * CURVE_ROWS * self.width)
        return 0

    cdef int solve(self) except -1 nogil:
        cdef Py_ssize_t lane
        self.kernel.solve(&self.group)
        for lane in range(self.group.filled):
            self.solved += self.group.answers[lane].is_solved
            self.spend(rows_of(&self.group, self.group.events + lane))
        return 0
