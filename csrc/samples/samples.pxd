from libc.math cimport INFINITY, exp, floor, log
from libc.stdint cimport int32_t, int64_t, uint8_t

from sosc._kernels.base cimport Workspace
from sosc._kernels.vectors cimport count_up_to

cdef struct AgeScale:
    # A rising function of age, whose log is straight in the log of age between even knots.
    Py_ssize_t knots  # 0 for age itself
    double first  # the log of the first knot
    double step
    double* logs  # of the values

cdef struct Shocks:
    # The events of a common cause, one for each failure: see `Shocks` in Python.
    Py_ssize_t count  # 0 in a draw
    double window
    int64_t* trigger
    double* taken
    double* spared
    int64_t* start
    int64_t* member

cdef struct Log:
    # The two clocks of a log's rows: see `Log` in Python.
    double* began  # NULL unless the rows are a log's
    double* start_age
    double* stop_age
    int64_t* by_start
    int64_t* sizes
    int64_t* earlier  # the same part's run before, or -1; set only for a load that acts on age
    double* seen_from  # before then a run carries load, but is not watched; or NULL
    Shocks shocks
    AgeScale scale  # on which a likelihood takes the ages

cdef struct Courses:
    # Conditions that change with a system's time: see `Courses` in Python.
    const int32_t* of_kind  # NULL if none change
    Py_ssize_t count
    const int64_t* start
    const double* time
    const int64_t* row
    const double* period

cdef struct Moment:
    # A time within a course.
    Py_ssize_t step  # that holds just after it
    double cycles  # whole periods before it
    double since  # that step began

cdef struct Rows:
    # The same sample by component: see `History` in Python. Only likelihoods over spells read it.
    int64_t* start  # NULL if there are none
    double* time
    double* after  # or NULL
    uint8_t* failed
    int64_t* count
    int32_t* kind
    Py_ssize_t kinds
    double* entry  # by kind, or NULL
    Log log
    Courses courses

cdef struct Events:
    # System i has the events start[i] to start[i + 1] - 1, in time order. `risk` components were
    # at risk up to each. Components that leave at a failure have no event of their own.
    Py_ssize_t systems
    Py_ssize_t stages
    bint tied  # some system has two failures at one time
    int64_t* start
    double* time
    double* gap  # known cumulative hazard since the previous event; NULL for elapsed time
    int32_t* risk
    uint8_t* failed
    Rows rows

cpdef enum RowFault:
    ROWS_FINE
    BAD_TIME
    TOO_MANY_FAILURES
    NOTHING_SEEN
    EARLY_END

cpdef enum RunFault:
    RUNS_FINE
    BAD_START
    BAD_STOP
    BAD_AGE
    OTHER_AGE
    TOO_SHORT
    STILL_RUNS
    TOO_MANY_RUN
    OUT_OF_ORDER

cdef struct Place:
    Py_ssize_t row
    Py_ssize_t column

cdef Events view_sample(sample, gap) except *
cdef Courses view_courses(courses, Py_ssize_t kinds) except *
cdef void allocate_events(
    Workspace owner, Events* events, Py_ssize_t systems, Py_ssize_t capacity
) except *
cdef void allocate_rows(
    Workspace owner, Rows* rows, Py_ssize_t systems, Py_ssize_t capacity
) except *
cdef RowFault read_rows(
    const double* times, Py_ssize_t columns, const int64_t* sizes, bint size_each,
    const double* ends, Events* events, Place* place,
) noexcept nogil

cdef enum:
    LAST_TURN = 0x7FFFFFFF  # of what happens after all the failures at its time

cdef struct Step:
    double time
    int32_t item  # what happens: an index, which keeps the sorted records small
    int32_t turn  # among the failures at one time: how many of its system came before it


cdef class Steps(Workspace):
    cdef Step* steps
    cdef Py_ssize_t length
    cdef Step* spare  # a sort overwrites the part that matches the steps that it sorts
    cdef int32_t* bucket_ends  # for each level of the sort in turn

    cdef int reserve(self, Py_ssize_t capacity) except -1
    cdef int sort(self) except -1 nogil
    cdef Py_ssize_t settle_tie(self, Py_ssize_t first) except -1 nogil


cdef inline double on_scale(const AgeScale* scale, double age) noexcept nogil:
    if scale.knots == 0 or age == 0:
        return age
    cdef double place = (log(age) - scale.first) / scale.step
    cdef Py_ssize_t knot = <Py_ssize_t>min(max(place, 0), scale.knots - 2)
    return exp(scale.logs[knot] + (place - knot) * (scale.logs[knot + 1] - scale.logs[knot]))


cdef inline double off_scale(const AgeScale* scale, double level) noexcept nogil:
    """The inverse of `on_scale`."""
    if scale.knots == 0 or not 0 < level < INFINITY:
        return level
    cdef double height = log(level)
    cdef Py_ssize_t knot = count_up_to(scale.logs + 1, scale.knots - 2, height)
    cdef double share = (height - scale.logs[knot]) / (scale.logs[knot + 1] - scale.logs[knot])
    return exp(scale.first + (knot + share) * scale.step)


cdef inline Moment moment_of(const Courses* courses, Py_ssize_t course, double time) noexcept nogil:
    cdef Py_ssize_t step = courses.start[course]
    cdef double period = courses.period[course], cycles = floor(time / period) if period else 0
    time = max(time - cycles * period, 0)
    step += count_up_to(courses.time + step + 1, courses.start[course + 1] - step - 1, time)
    return Moment(step, cycles, time - courses.time[step])


cdef inline double step_end(
    const Courses* courses, Py_ssize_t course, Py_ssize_t step
) noexcept nogil:
    """Within a period."""
    if step + 1 < courses.start[course + 1]:
        return courses.time[step + 1]
    return courses.period[course] or INFINITY


cdef inline double on_clock(const double* clock, Py_ssize_t knots, double time) noexcept nogil:
    """With a shape for each stage, time counts the knots of piecewise linear hazards."""
    cdef Py_ssize_t knot = <Py_ssize_t>min(time, knots - 2)
    return clock[knot] + (time - knot) * (clock[knot + 1] - clock[knot])


cdef inline int64_t leaving_at(
    const Events* events, Py_ssize_t system, Py_ssize_t event
) noexcept nogil:
    """The survivors. An event that is no failure counts as one at least, so that it has a row."""
    cdef int64_t after = events.risk[event + 1] if event + 1 < events.start[system + 1] else 0
    return max(events.risk[event] - after - events.failed[event], <int64_t>1 - events.failed[event])
