# Vector loops and small dense solvers. They are called millions of times on a few dozen numbers,
# where LAPACK's call overhead, and its thread pool, would cost more than the work.

cdef vectorised add_scaled(
    double* target, double factor, const double* source, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        target[i] += factor * source[i]


cdef inline double dot(const double* left, const double* right, Py_ssize_t count) noexcept nogil:
    # Separate lanes let the compiler vectorise without reordering any sum.
    cdef double lanes[8]
    cdef Py_ssize_t i, lane, whole = count // 8
    for lane in range(8):
        lanes[lane] = 0
    for i in range(whole):
        for lane in range(8):
            lanes[lane] += left[8 * i + lane] * right[8 * i + lane]
    cdef double total = (
        ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5]))
        + ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]))
    )
    for i in range(8 * whole, count):
        total += left[i] * right[i]
    return total


cdef inline double short_dot(
    const double* left, const double* right, Py_ssize_t count
) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    if count >= 16:
        return dot(left, right, count)
    for i in range(count):
        total += left[i] * right[i]
    return total


@cython.final
cdef class Solver(Workspace):
    """Solves with chosen rows and columns of a symmetric positive definite matrix."""

    cdef double* factor
    cdef double* column
    cdef Py_ssize_t* chosen
    cdef uint8_t* is_chosen
    cdef Py_ssize_t size

    def __cinit__(self, Py_ssize_t most):
        self.factor = self.doubles(most * most)
        self.column = self.doubles(most)
        self.chosen = <Py_ssize_t*>self.take(most, sizeof(Py_ssize_t))
        self.is_chosen = <uint8_t*>self.take(most, 1)

    cdef int factorise(self, const double* matrix, Py_ssize_t order) except -1 nogil:
        """Cholesky, of the part that `is_chosen` marks. Returns whether it is definite."""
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
                elif rest > 1e-14 * entry:
                    row[j] = 1 / sqrt(rest)  # the diagonal is kept inverted
                else:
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

    cdef int invert(self, const double* matrix, double* inverse, Py_ssize_t order) except -1 nogil:
        """A parameter without information gets a row of zeros."""
        cdef Py_ssize_t i, j
        for i in range(order):
            self.is_chosen[i] = matrix[i * order + i] != 0
        if not self.factorise(matrix, order):
            return False
        clear(inverse, order * order)
        for i in range(order):
            inverse[i * order + i] = 1
            self.solve(inverse + i * order, inverse + i * order, order)
            for j in range(i):
                inverse[j * order + i] = inverse[i * order + j]
            self.spend(order * order // 8)
        return True

    cdef int solve_nonnegative(
        self, const double* matrix, const double* right, double* x, Py_ssize_t order
    ) except -1 nogil:
        """Minimise x'Ax / 2 - b'x over x >= 0, from the guess in `is_chosen`.

        Block principal pivoting; when that stalls, one swap at a time, which cannot cycle.
        """
        cdef Py_ssize_t i, wrong, fewest = order + 1, patience = 3
        cdef uint8_t* chosen = self.is_chosen
        for _ in range(100 + 20 * order):
            if not self.factorise(matrix, order):
                return False
            self.solve(right, x, order)
            wrong = 0
            for i in range(order):
                if x[i] < 0 or not chosen[i] and (
                    right[i] - short_dot(matrix + i * order, x, order)
                    > 1e-12 * (fabs(right[i]) + matrix[i * order + i])
                ):
                    self.chosen[wrong] = i
                    wrong += 1
            if wrong == 0:
                return True
            patience = 3 if wrong < fewest else patience - 1
            fewest = min(fewest, wrong)
            for i in range(0 if patience > 0 else wrong - 1, wrong):
                chosen[self.chosen[i]] ^= 1
        return False
