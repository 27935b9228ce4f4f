cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from sosc._kernels.base cimport Workspace
from sosc._kernels.likelihood cimport ByStage, Likelihood, Load
from sosc._kernels.samples cimport Events, Steps
from sosc._kernels.search cimport Derivatives, Newton
from sosc._kernels.vectors cimport clear

cdef struct Move:
    # What an event does: `before` components leave `stage`, and `after` of them enter `to`.
    double before
    double after
    int32_t stage
    int32_t to
    bint failed


@cython.final
cdef class Timeline(Steps):
    cdef Move* moves  # the steps' items: most events repeat one of a few
    cdef Py_ssize_t move_count
    cdef int32_t* latest  # for each stage and kind of event, the move that it made last
    cdef double* systems_with  # each number of failures
    cdef Py_ssize_t stages
    cdef double initial  # at risk at time 0
    cdef double* deaths  # at the first step of each risk set, its failures; elsewhere 0
    cdef double* at_risk  # in each stage, during one walk from `rewind` through `advance`

    cdef int build(self, Events* events, Load load) except -1 nogil
    cdef int32_t add_system(
        self, Events* events, Py_ssize_t first, Py_ssize_t last, Load load, ByStage factors
    ) noexcept nogil
    cdef int group(self) except -1 nogil
    cdef int sweep(self, const double* weight, double* total) except -1 nogil

    cdef inline Move* move(self, Py_ssize_t step) noexcept nogil:
        return self.moves + self.steps[step].item

    cdef inline void rewind(self) noexcept nogil:
        clear(self.at_risk, self.stages + 1)
        self.at_risk[0] = self.initial

    cdef inline Move* advance(self, Py_ssize_t step) noexcept nogil:
        cdef Move* move = self.move(step)
        self.at_risk[move.stage] -= move.before
        self.at_risk[move.to] += move.after
        return move


cdef struct Graph:
    # Of the stages, for the check that an estimate exists.
    uint8_t* edges
    uint8_t* unmet  # bit 0 for a missing edge to the stage below, bit 1 for one to that above
    uint8_t* reached
    Py_ssize_t* waiting


@cython.final
cdef class Partial(Likelihood):
    cdef public double until
    cdef object rule
    cdef Timeline timeline
    cdef Py_ssize_t used  # the steps up to `until`, which alone inform the load
    cdef double* weight  # known * alpha
    cdef double* total  # the summed hazard factor S before each step

    # For a load by stage. Y_j components are at risk in stage j when d fail.
    cdef Newton newton
    cdef Graph graph
    cdef double* first  # the sums of d Y_j / S
    cdef double* second  # the sums of d Y_j Y_l / S^2
    cdef double* running  # the sums so far of d Y_j / S^2
    cdef double* counts  # Y at each step, in blocks

    # For a scalar load: the derivatives by eta.
    cdef double* weight_once
    cdef double* weight_twice
    cdef double* total_once
    cdef double* total_twice

    cdef int store_blocks(self) except -1 nogil
    cdef void set_weight(self) noexcept nogil
    cdef int sweep_once(self) except -1 nogil
    cdef int weigh_risk_sets(self, const double* alpha) except -1 nogil
    cdef int weighted_terms(
        self, const double* deaths, const double* count, double* gradient, double* information
    ) except -1 nogil
    cdef int running_sums(self, const double* deaths) except -1 nogil
    cdef int scalar_terms(
        self, const double* deaths, const double* count, Derivatives* derivatives
    ) except -1 nogil
    cdef int start_at_best(self) except -1 nogil
    cdef int maximise_stages(self) except -1 nogil


@cython.final
cdef class Curve(Workspace):
    cdef Partial model
    cdef Py_ssize_t length
    cdef double* time
    cdef double* jump
    cdef double* own_variance  # of the jump, were the load known
    cdef double* load_variance  # of the curve so far: G'CG, with G = -d curve / d psi
    cdef double* shift  # G
    cdef double* scaled_shift  # CG
    cdef double* scaled_risk  # C times the gradient of S

    cdef int trace(self) except -1 nogil
    cdef int trace_stored(self) except -1 nogil
    cdef int trace_running(self) except -1 nogil
