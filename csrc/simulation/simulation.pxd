cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from sosc._kernels.base cimport Workspace
from sosc._kernels.families cimport Formulas
from sosc._kernels.group cimport SEED_WORDS
from sosc._kernels.likelihood cimport SizeTable
from sosc._kernels.samples cimport AgeScale, Courses, Events

cdef extern from "numpy/random/bitgen.h" nogil:
    ctypedef struct bitgen_t:
        void* state
        uint64_t (*next_uint64)(void* state) noexcept nogil
        uint32_t (*next_uint32)(void* state) noexcept nogil
        double (*next_double)(void* state) noexcept nogil
        uint64_t (*next_raw)(void* state) noexcept nogil

cdef struct End:
    double time  # first, so that compare_doubles orders ends
    int64_t count

cdef struct Bound:
    double time  # or the threshold of a failure
    int32_t cohort
    bint enters


cdef struct Position:
    # One place in a system, and the part in it.
    bint runs
    bint ages_while_out
    Py_ssize_t observed  # the last run of the log that began here
    Py_ssize_t planned  # the next of those runs that ends in a planned stop, or their end
    Py_ssize_t parts  # that it has had
    Py_ssize_t run  # its place among the draw's starts
    double since  # when the part started, or stopped
    double age  # at that time
    double level  # of its age at the last change of stage, on the scale of the draws
    double left  # of the unit exponential that it spends
    double due  # its failure, or its next start

    # Where load acts on age, `level` is its effective age, and `left` that at which it will fail.
    Py_ssize_t earlier  # the row of its part's last run, or -1 for another part
    double changed  # when `level` held


cdef class Source(Workspace):
    # These point into the setup and its observation, which say what they mean.
    cdef object setup
    cdef const double* alpha
    cdef Py_ssize_t stages
    cdef SizeTable by_size  # or None
    cdef double exponent
    cdef const double* clocks  # or NULL
    cdef Py_ssize_t knots
    cdef const int64_t* sizes
    cdef const int64_t* stop_after  # or NULL
    cdef const int64_t* cohort_start
    cdef const int64_t* cohort_count
    cdef const double* end_time
    cdef const uint8_t* end_drawn
    cdef const double* end_outlived
    cdef const double* law_time
    cdef const double* law_mass
    cdef Py_ssize_t law_size

    cdef Formulas formulas  # None if the draws stay on the scale of the cumulative hazard
    cdef double* theta
    cdef double origin

    # For draws in real time: the cumulative hazard at some ages, and its table.
    cdef const double* levels
    cdef AgeScale scale
    cdef bint ages  # load acts on age

    cdef Py_ssize_t capacity
    cdef Events events  # the last draw

    cdef bint replays  # one draw again and again, from `own_bits`
    cdef uint64_t replayed
    cdef uint64_t place
    cdef bitgen_t own_bits

    cdef int draw(self, bitgen_t* bits) except -1 nogil
    cdef void replay(self, uint64_t seed, uint64_t draw) noexcept nogil
    cdef int retune(self, double exponent, double frailty) except -1 nogil
    cdef int take_sizes(self) except -1
    cdef int take_levels(self) except -1 nogil
    cdef double draw_end(self, Py_ssize_t cohort, bitgen_t* bits) noexcept nogil


@cython.final
cdef class EventSource(Source):
    # From the setup.
    cdef const int64_t* removal_start
    cdef const int64_t* removals
    cdef const double* exposures  # or NULL

    cdef double* gaps  # the cumulative hazard up to each event of the draw, from the one before
    cdef double* rates
    cdef double* totals  # its exposure in each stage
    cdef End* ends  # of one system
    cdef bint is_plain

    cdef Py_ssize_t draw_ends(self, Py_ssize_t system, bitgen_t* bits) noexcept nogil
    cdef void draw_plain(self, bitgen_t* bits) noexcept nogil
    cdef int draw_general(self, bitgen_t* bits) except -1 nogil
    cdef void keep_totals(self) noexcept nogil
    cdef int take_real_times(self) except -1 nogil


@cython.final
cdef class PooledSource(Source):
    cdef double* rate  # of a system in each stage
    cdef int64_t* passed  # the systems that have left each stage

    cdef void take_seed(self, bitgen_t* bits, uint64_t* seed) noexcept nogil
    cdef int draw_from(self, uint64_t* seed) except -1 nogil


@cython.final
cdef class CourseClocks(Workspace):
    cdef Courses courses
    cdef const double* weight  # by row of conditions
    cdef double* before  # the clock at each step, and after a course's last at its period's end
    cdef Py_ssize_t course  # in hand

    cdef int wind_up(self) except -1 nogil
    cdef double first_weight(self, Py_ssize_t course) noexcept nogil
    cdef double read(self, double time) noexcept nogil
    cdef double time_of(self, double clock) noexcept nogil


@cython.final
cdef class RowSource(Source):
    # From the setup.
    cdef const int32_t* cohort_group
    cdef const uint8_t* fails_at_end
    cdef const double* weight
    cdef const double* entry  # or NULL
    cdef const double* inspection_times  # or NULL
    cdef const int64_t* inspection_start
    cdef const int64_t* inspection_count
    cdef double frailty
    cdef bint shares_end
    cdef CourseClocks by_course  # or None

    cdef Py_ssize_t length  # of the draw's rows so far

    # Of the system in hand.
    cdef int64_t* alive  # by cohort
    cdef Bound* bounds
    cdef Bound* heap
    cdef Py_ssize_t heap_size
    cdef double level  # its frailty

    cdef double clock_at(self, Py_ssize_t stage, double time) noexcept nogil
    cdef double time_of(self, Py_ssize_t stage, double clock) noexcept nogil
    cdef double weight_of(self, Py_ssize_t cohort) noexcept nogil
    cdef Py_ssize_t list_bounds(self, Py_ssize_t system, bitgen_t* bits) noexcept nogil
    cdef int take_stated_times(self) except -1 nogil
    cdef int take_real_times(self, double* times, Py_ssize_t count) except -1 nogil
    cdef int draw_system(self, Py_ssize_t system, bitgen_t* bits) except -1 nogil
    cdef Py_ssize_t stages_in(self, Py_ssize_t system) noexcept nogil
    cdef void add_row(
        self, Py_ssize_t cohort, double after, double time, int64_t count, bint failed
    ) noexcept nogil
    cdef void push(
        self, Py_ssize_t cohort, Py_ssize_t first, double clock, bitgen_t* bits
    ) noexcept nogil
    cdef void pop(self) noexcept nogil


@cython.final
cdef class LogSource(Source):
    # From the setup and its operation.
    cdef const double* weight
    cdef double frailty
    cdef const double* closed
    cdef const int64_t* position_start
    cdef const int64_t* run_start
    cdef const double* run_began
    cdef const double* planned_stop
    cdef const double* run_age
    cdef const int32_t* run_group
    cdef const double* downtime
    cdef const double* repair_mass
    cdef const double* repair_age
    cdef Py_ssize_t repairs

    cdef Py_ssize_t length, started, room  # in runs

    # Of the system in hand.
    cdef Position* positions
    cdef Py_ssize_t first, count, stage
    cdef double rate
    cdef double level  # its frailty

    cdef int draw_system(self, Py_ssize_t system, bitgen_t* bits) except -1 nogil
    cdef void open_positions(self, Py_ssize_t system) noexcept nogil
    cdef double next_plan(self, Py_ssize_t i) noexcept nogil
    cdef void pass_unplanned(self, Py_ssize_t i) noexcept nogil
    cdef void stop(self, Py_ssize_t i, double time, bint failed) noexcept nogil
    cdef void repair(self, Py_ssize_t i, bitgen_t* bits) noexcept nogil
    cdef void follow_plan(self, Py_ssize_t i, double time) noexcept nogil
    cdef void start(self, Py_ssize_t i, double time, bitgen_t* bits) noexcept nogil
    cdef void retime(self, double time, Py_ssize_t stage, double rate) noexcept nogil
    cdef void grow_older(self, Py_ssize_t i, double time) noexcept nogil


cdef bitgen_t* open_stream(bit_generator) except NULL
