cimport cython
from libc.stdint cimport uint8_t

from sosc._kernels.base cimport Workspace

cdef enum Outcome:
    TOP
    RUNS_OFF  # the function rises ever less as the parameters go to infinity
    FLAT  # it has its largest value along a whole line
    AT_LIMIT  # it still rises where a parameter reaches its limit
    STUCK

cdef struct Derivatives:
    double gradient
    double information


cdef class Objective(Workspace):
    cdef double* psi
    cdef double loglik
    cdef double* gradient
    cdef double* information  # minus the second derivatives
    cdef double tolerance  # of the last step's reach
    cdef bint supremum  # only the largest value is wanted, whether or not it is reached
    cdef bint needs_loglik
    cdef double safe_reach  # a Newton step that reaches no further is sure to go uphill
    cdef double rounding  # the error of the derivatives; 0 if a maximum is known to exist

    cdef int evaluate(self) except -1 nogil
    cdef int differentiate(self) except -1 nogil
    cdef double value(self) noexcept nogil
    cdef double unit(self, Py_ssize_t index) noexcept nogil
    cdef double reach(self, const double* step, Py_ssize_t size) noexcept nogil
    cdef int along(self, double eta, Derivatives* derivatives) except -1 nogil


@cython.final
cdef class Cholesky(Workspace):
    cdef uint8_t* is_chosen  # the caller marks the rows and columns to solve with
    cdef Py_ssize_t* chosen
    cdef Py_ssize_t size
    cdef double* factor
    cdef double* column
    cdef Py_ssize_t dependent  # the row at which the matrix proved not to be definite

    cdef int factorise(
        self, const double* matrix, Py_ssize_t order, const double* least
    ) except -1 nogil
    cdef void solve(self, const double* right, double* answer, Py_ssize_t order) noexcept nogil
    cdef int invert(
        self, const double* matrix, double* inverse, Py_ssize_t order, const double* least
    ) except -1 nogil


@cython.final
cdef class Newton(Workspace):
    # The caller calls `release`, and then sets these.
    cdef Py_ssize_t size
    cdef uint8_t* is_held
    cdef double* limit  # of each parameter's absolute value
    cdef Py_ssize_t cone_start  # the parameters from here to before `cone_end` rise from 0
    cdef Py_ssize_t cone_end
    cdef Py_ssize_t floor_start  # and those from here to before `floor_end` are 0 or more
    cdef Py_ssize_t floor_end

    # A climb leaves these.
    cdef Py_ssize_t culprit  # with FLAT or AT_LIMIT
    cdef double* direction  # of the last step
    cdef double* least_pivot  # information up to this is rounding

    cdef Cholesky cholesky
    cdef double* base  # where the step began
    cdef double* curvature  # the quadratic model, in the cone's rises
    cdef double* pull  # its linear term
    cdef double* solution
    cdef Py_ssize_t* misplaced  # on the wrong side of their bound
    cdef double damping

    cdef void release(self, Py_ssize_t size) noexcept nogil
    cdef int climb(self, Objective function) except -1 nogil
    cdef int finish(self, Objective function, double gain) except -1 nogil
    cdef int retreat(self, Objective function, int outcome) except -1 nogil
    cdef bint move(self, double* psi, double scale) noexcept nogil
    cdef int find_direction(self, Objective function) except -1 nogil
    cdef void set_model(self, Objective function) noexcept nogil
    cdef int solve_in_cone(self, const double* psi, double slack) except -1 nogil

    cdef inline bint in_cone(self, Py_ssize_t index) noexcept nogil:
        return self.cone_start <= index < self.cone_end

    cdef inline bint has_floor(self, Py_ssize_t index) noexcept nogil:
        return self.floor_start <= index < self.floor_end and not self.is_held[index]


cdef int search_bracket(Objective function, double* eta, double span, double limit) except -1 nogil
cdef void slopes_by_rises(double* slopes, Py_ssize_t start, Py_ssize_t end) noexcept nogil
cdef void curvature_by_rises(
    double* matrix, Py_ssize_t size, Py_ssize_t start, Py_ssize_t end
) noexcept nogil
