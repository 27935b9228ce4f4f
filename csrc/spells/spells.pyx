"""The general engine: likelihoods over spells, with any start and any terms.

In a spell, `at_risk` like components of one system and stage are watched from the age `start` to
the age `stop`. With `failed`, one of them fails then.
"""

cimport cython
from libc.math cimport INFINITY, NAN, exp, expm1, fabs, isfinite, isnan, log, log1p, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from sosc._kernels.base cimport (
    BOOL,
    FLOAT64,
    INT32,
    INT64,
    Workspace,
    as_array,
    doubles_in,
    items_in,
)
from sosc._kernels.chain cimport Climb
from sosc._kernels.families cimport Formulas, Stops, Times, log_ratio
from sosc._kernels.likelihood cimport (
    FEW_EVENTS,
    FIXED,
    FOUND,
    FREE,
    GROWS,
    INCREASING,
    LINEAR,
    NO_FRAILTY,
    NO_SHAPE,
    OUT_OF_RANGE,
    POWER,
    STALLED,
    TERM_GROWS,
    TERM_UNIDENTIFIED,
    TERM_VANISHES,
    TOO_MANY_GAPS,
    UNIDENTIFIED,
    VANISHES,
    ByStage,
    Likelihood,
    SizeTable,
    Slopes,
    Stairs,
    factor_at,
    stress_at,
)
from sosc._kernels.samples cimport (
    LAST_TURN,
    Courses,
    Events,
    Log,
    Moment,
    Rows,
    Shocks,
    Step,
    Steps,
    moment_of,
    on_clock,
    on_scale,
    step_end,
    view_courses,
    view_sample,
)
from sosc._kernels.search cimport AT_LIMIT, FLAT, RUNS_OFF, TOP, Newton
from sosc._kernels.vectors cimport (
    LANES,
    Lanes,
    bits_of,
    clear,
    compare_doubles,
    copy,
    count_up_to,
    inlined,
    lanes_at,
    prefetch,
    short_dot,
    short_exp,
    sum_of_logs,
    vectorised,
)

from collections import namedtuple

import numpy as np

from sosc._base import checks

cdef double SAME_TIME = checks.SAME_TIME

include "table.pxi"
include "cut.pxi"
include "logs.pxi"
include "frailty.pxi"
include "triggers.pxi"
include "engine.pxi"
include "blocks.pxi"
include "risk_sets.pxi"
include "sweep.pxi"
include "jumps.pxi"
include "partial.pxi"
include "large.pxi"
include "curve.pxi"
include "gaps.pxi"
include "misfit.pxi"
include "formulas.pxi"
include "parametric.pxi"
include "scores.pxi"
include "legs.pxi"
include "speeds.pxi"
include "ageing.pxi"
