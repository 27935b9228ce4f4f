"""The statistics whose laws are simulated. Each refits the sample, and is NaN where that fails."""

cimport cython
from libc.math cimport INFINITY, NAN, cbrt, exp, fabs, fmax, log, sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t

from sosc._kernels.base cimport (
    BOOL, FLOAT64, INT64, Span, Workspace, as_array, doubles_in, items_in, span_of,
)
from sosc._kernels.likelihood cimport FIXED, FOUND, POWER, Likelihood, Stairs
from sosc._kernels.partial cimport Curve, Move, Partial
from sosc._kernels.samples cimport LAST_TURN, Events, Step
from sosc._kernels.search cimport Cholesky
from sosc._kernels.simulation cimport Source, bitgen_t, open_stream
from sosc._kernels.vectors cimport clear, copy, short_dot, vectorised

import numpy as np


cdef class Statistic(Workspace):
    cdef Likelihood model

    cdef double measure(self, Events* events) except? -1 nogil:
        raise NotImplementedError

    cdef int check_room(self, Source source) except -1:
        if source.capacity > self.model.capacity or source.stages >= self.model.load.width:
            raise ValueError("the draws are larger than this likelihood was made for")
        return 0

    def observe(self, sample, gap=None):
        cdef Events events = self.model.view(sample, gap)
        cdef double value
        with nogil:
            value = self.measure(&events)
        return value

    def simulate(self, Source source not None, bit_generator, Py_ssize_t draws):
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef Py_ssize_t draw
        self.check_room(source)
        values = np.empty(draws)
        cdef double* view = doubles_in(values, draws)
        with nogil:
            for draw in range(draws):
                view[draw] = self.measure(&source.events) if source.draw(bits) else NAN
        return values


include "suprema.pxi"
include "across_lanes.pxi"
include "ratio.pxi"
include "goodness.pxi"
include "drift.pxi"
include "matching.pxi"
