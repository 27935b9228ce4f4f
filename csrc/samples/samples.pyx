"""A sample as the kernels see it: its events, their making, and their order in time."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, frexp, isnan, ldexp, log
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from sosc._kernels.base cimport (
    BOOL,
    FLOAT64,
    INT32,
    INT64,
    UINT64,
    Column,
    Span,
    column_of,
    doubles_in,
    items_in,
    span_of,
)
from sosc._kernels.vectors cimport bits_of, compare_doubles

import numpy as np

from sosc._base import checks

cdef double SAME_TIME = checks.SAME_TIME, R_INTEGER_NA = checks.R_INTEGER_NA
cdef object empty = np.empty, WIDE = np.dtype(np.int64), NARROW = np.dtype(np.int32)


cdef Events view_events(start, time, risk, failed, Py_ssize_t room) except *:
    """Pointers into arrays, which the caller keeps alive. A `room` of -1 is what `start` says."""
    cdef Span starts = span_of(start, INT64)
    cdef Events events
    if starts.size < 2:
        raise ValueError("a sample needs a system")
    events.systems, events.start = starts.size - 1, <int64_t*>starts.data
    if room < 0:
        room = events.start[events.systems]
    events.time, events.gap = <double*>items_in(time, FLOAT64, room), NULL
    events.risk = <int32_t*>items_in(risk, INT32, room)
    events.failed = <uint8_t*>items_in(failed, BOOL, room)
    events.stages, events.tied, events.rows.start = 0, False, NULL
    return events


cdef Events view_sample(sample, gap) except *:
    """The one place that reads the fields of Python's `Events`."""
    cdef Events events = view_events(sample.start, sample.time, sample.risk, sample.failed, -1)
    events.stages, events.tied = sample.stages, sample.tied
    events.gap = doubles_in(gap, events.start[events.systems])
    return events


cdef void allocate_events(
    Workspace owner, Events* events, Py_ssize_t systems, Py_ssize_t capacity
) except *:
    events.systems, events.tied, events.gap, events.rows.start = systems, False, NULL, NULL
    events.start = <int64_t*>owner.take(systems + 1, sizeof(int64_t))
    events.time = owner.doubles(capacity)
    events.risk = <int32_t*>owner.take(capacity, sizeof(int32_t))
    events.failed = <uint8_t*>owner.take(capacity, 1)


cdef Courses view_courses(courses, Py_ssize_t kinds) except *:
    """Pointers into its arrays, which the caller keeps alive. It may be None."""
    if courses is None:
        return Courses(NULL, 0, NULL, NULL, NULL, NULL)
    cdef Py_ssize_t count = len(courses.period), steps = courses.start[count]
    return Courses(
        <int32_t*>items_in(courses.of_group, INT32, kinds), count,
        <int64_t*>items_in(courses.start, INT64, count + 1),
        <double*>items_in(courses.time, FLOAT64, steps),
        <int64_t*>items_in(courses.row, INT64, steps),
        <double*>items_in(courses.period, FLOAT64, count),
    )


cdef void allocate_rows(
    Workspace owner, Rows* rows, Py_ssize_t systems, Py_ssize_t capacity
) except *:
    """For components that are watched from new, without inspections."""
    memset(rows, 0, sizeof(Rows))
    rows.start = <int64_t*>owner.take(systems + 1, sizeof(int64_t))
    rows.time, rows.failed = owner.doubles(capacity), <uint8_t*>owner.take(capacity, 1)
    rows.count = <int64_t*>owner.take(capacity, sizeof(int64_t))
    rows.kind = <int32_t*>owner.take(capacity, sizeof(int32_t))


include "rows.pxi"
include "components.pxi"
include "steps.pxi"
include "runs.pxi"
include "closeness.pxi"
