# What limits are wanted for: functions of psi, known by their derivatives.

cdef class Target(Workspace):
    """It stands for `count` quantities, and is turned to one at a time.

    `normal` and `curvature` may be those of any function that rises with the quantity and has its
    level surface through the point. Limits depend on nothing else.
    """

    cdef readonly Py_ssize_t count
    cdef Py_ssize_t size  # of psi
    cdef double tolerance  # of a last step's squared length, in standard errors
    cdef double value
    cdef double* normal
    cdef double* curvature

    cdef int reserve(self, Py_ssize_t count, Py_ssize_t size) except -1:
        self.count, self.size = count, size
        self.normal, self.curvature = self.doubles(size), self.doubles(size * size)
        return 0

    cdef int differentiate(self, Py_ssize_t index, const double* psi) except -1 nogil:
        """Add to `normal` and `curvature`, which are 0, and set `value`. False if it has none."""
        raise NotImplementedError

    cdef void place(self, double origin, const double* focus) noexcept nogil:
        """For another sample, in whose unit of time and at whose terms it is then taken."""

    @cython.final
    cdef int turn_to(self, Py_ssize_t index, const double* psi) except -1 nogil:
        cdef Py_ssize_t i
        cdef double total = 0
        clear(self.normal, self.size)
        clear(self.curvature, self.size * self.size)
        if not self.differentiate(index, psi):
            return False
        for i in range(self.size):
            total += self.normal[i] + self.curvature[i * (self.size + 1)]
        return isfinite(total + self.value)


@cython.final
cdef class Quotients(Target):
    """Each is psi[above] / psi[below]. A `below` of -1 divides by nothing; any other is
    positive."""

    cdef int64_t* above
    cdef int64_t* below

    def __cinit__(self, pairs, Py_ssize_t size):
        self.reserve(len(pairs), size)
        self.above = <int64_t*>self.take(self.count, sizeof(int64_t))
        self.below = <int64_t*>self.take(self.count, sizeof(int64_t))
        for i, (above, below) in enumerate(pairs):
            if not (0 <= above < size and -1 <= below < size):
                raise ValueError(f"there are only {size} parameters")
            self.above[i], self.below[i] = above, below

    cdef int differentiate(self, Py_ssize_t index, const double* psi) except -1 nogil:
        cdef Py_ssize_t above = self.above[index], below = self.below[index]
        self.value, self.normal[above] = psi[above], 1
        if below < 0:
            return True
        self.value /= psi[below]
        self.normal[below] = -self.value
        return psi[below] > 0


@cython.final
cdef class CalledTarget(Target):
    """`function(index, psi)` returns the value, its gradient and its Hessian."""

    cdef object function

    def __cinit__(self, function, Py_ssize_t count, Py_ssize_t size, double tolerance):
        self.reserve(count, size)
        self.function, self.tolerance = function, tolerance

    cdef int differentiate(self, Py_ssize_t index, const double* psi) except -1 nogil:
        cdef Py_ssize_t size = self.size
        with gil:
            self.value, gradient, hessian = self.function(index, as_array(psi, size))
            copy(self.normal, doubles_in(gradient, size), size)
            copy(self.curvature, doubles_in(hessian, size * size), size * size)
        return True
