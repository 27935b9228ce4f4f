"""Random draws: samples with an observed one's sizes and censoring, and Brownian paths."""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY, NAN, exp, expm1, fabs, floor, isnan, log, log1p, nextafter, sqrt
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from sosc._kernels.base cimport (
    BOOL,
    FLOAT64,
    INT32,
    INT64,
    Span,
    as_array,
    doubles_in,
    items_in,
    span_of,
)
from sosc._kernels.likelihood cimport factor_at
from sosc._kernels.samples cimport (
    Moment,
    Rows,
    allocate_events,
    allocate_rows,
    moment_of,
    off_scale,
    on_clock,
    on_scale,
    step_end,
    view_courses,
)
from sosc._kernels.vectors cimport bits_of, clear, compare_doubles, copy, count_up_to, short_dot

import numpy as np

cdef extern from "numpy/random/distributions.h" nogil:
    double random_standard_exponential(bitgen_t* bits)
    void random_standard_exponential_fill(bitgen_t* bits, Py_ssize_t count, double* out)
    double random_standard_gamma(bitgen_t* bits, double shape)
    double random_standard_normal(bitgen_t* bits)
    double random_standard_uniform(bitgen_t* bits)


cdef bitgen_t* open_stream(bit_generator) except NULL:
    """The caller keeps the generator alive, and shares it with no other thread."""
    return <bitgen_t*>PyCapsule_GetPointer(bit_generator.capsule, "BitGenerator")


include "replay.pxi"
include "source.pxi"
include "events.pxi"
include "pooled.pxi"
include "courses.pxi"
include "rows.pxi"
include "logs.pxi"
include "stops.pxi"
include "quick.pxi"
include "plant.pxi"
include "brownian.pxi"
