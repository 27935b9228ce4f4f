# Fits a sample in each lane of a vector. Each module that includes this has its own width.
#
# No lane's result depends on its neighbours or on the width: padding adds exact zeros, a lane that
# has finished stands still, and every instruction set rounds alike.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY, cbrt, log, log1p, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy, memset

from sosc._kernels.group cimport (
    BLOCK,
    CURVE_ROWS,
    MOST_PARAMETERS,
    MOST_STAGES,
    OWN_COLUMNS,
    SEED_WORDS,
    Answer,
    Group,
    Kernel,
)
from sosc._kernels.samples cimport Events, Rows
from sosc._kernels.vectors cimport bits_of, inlined

include "arithmetic.pxi"
include "state.pxi"
include "risk_sets.pxi"
include "pooled.pxi"
include "weibull.pxi"
include "terms.pxi"
include "moments.pxi"
include "climb.pxi"
include "supremum.pxi"


cdef void solve(Group* group) noexcept nogil:
    cdef State state
    if not (admit(&state, group) if group.terms < 0 else admit_with_terms(&state, group)):
        return
    if group.terms >= 0:
        arrange_terms(&state)
    elif group.weibull:
        take_logs(&state)
    elif group.pooled:
        draw_keys(&state)
    else:
        sort_keys(state.keys, state.length // BLOCK)
        count_at_risk(&state)
    climb(&state)
    if any_of(state.alive):
        answer(&state)
        if group.terms >= 0:
            restate_answers(&state)
        if group.supremum:
            find_suprema(&state)


cdef Kernel this_kernel = Kernel(WIDTH, solve)
kernel = PyCapsule_New(&this_kernel, "sosc lanes", NULL)
