# A small dense solver. It is called millions of times on a few dozen numbers, where LAPACK's call
# overhead, and its thread pool, would cost more than the work.

@cython.final
cdef class Cholesky(Workspace):
    """Solves with chosen rows and columns of a symmetric positive definite matrix."""

    def __cinit__(self, Py_ssize_t most):
        self.factor = self.doubles(most * most)
        self.column = self.doubles(most)
        self.chosen = <Py_ssize_t*>self.take(most, sizeof(Py_ssize_t))
        self.is_chosen = <uint8_t*>self.take(most, 1)

    cdef int factorise(
        self, const double* matrix, Py_ssize_t order, const double* least
    ) except -1 nogil:
        """Returns whether the chosen part is definite, with pivots above `least` if not NULL."""
        cdef Py_ssize_t i, j, size = 0
        cdef double entry, rest
        cdef double* row
        for i in range(order):
            self.chosen[size] = i
            size += self.is_chosen[i]
        self.size = size
        for i in range(size):
            row = self.factor + i * size
            for j in range(i + 1):
                entry = matrix[self.chosen[i] * order + self.chosen[j]]
                rest = entry - short_dot(row, self.factor + j * size, j)
                if j < i:
                    row[j] = rest * self.factor[j * size + j]
                elif rest > 1e-14 * entry and (least == NULL or rest > least[self.chosen[i]]):
                    row[j] = 1 / sqrt(rest)  # the diagonal is kept inverted
                else:
                    self.dependent = self.chosen[i]
                    return False
            self.spend(i * i // 16)
        return True

    cdef void solve(self, const double* right, double* answer, Py_ssize_t order) noexcept nogil:
        """The entries that were not chosen are 0. `answer` may be `right`."""
        cdef Py_ssize_t i, j, size = self.size
        cdef double* x = self.column
        cdef double* row
        for i in range(size):
            row = self.factor + i * size
            x[i] = (right[self.chosen[i]] - short_dot(row, x, i)) * row[i]
        clear(answer, order)
        for i in range(size - 1, -1, -1):
            row = self.factor + i * size
            answer[self.chosen[i]] = x[i] = x[i] * row[i]
            for j in range(i):
                x[j] -= row[j] * x[i]

    cdef int invert(
        self, const double* matrix, double* inverse, Py_ssize_t order, const double* least
    ) except -1 nogil:
        """A parameter without information gets a row of zeros."""
        cdef Py_ssize_t i, j
        for i in range(order):
            self.is_chosen[i] = not fabs(matrix[i * order + i]) <= (least[i] if least else 0)
        if not self.factorise(matrix, order, least):
            return False
        clear(inverse, order * order)
        for i in range(order):
            inverse[i * order + i] = 1
            self.solve(inverse + i * order, inverse + i * order, order)
            for j in range(i):
                inverse[j * order + i] = inverse[i * order + j]
            self.spend(order * order // 8)
        return True
