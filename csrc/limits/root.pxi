# Barndorff-Nielsen's adjusted root r* = r + log(u / r) / r, with Severini's u.
#
# u comes from sums over the sample's units of products of their scores: at the estimate, and at
# the best fit with the target held. Bordering a matrix with the target's normal takes the place of
# making the target one of the parameters.

cdef struct Determinant:
    double log_size
    double sign


@cython.final
cdef class Adjustment(Workspace):
    """For a likelihood that keeps its scores. `take_top` follows its evaluation at its estimate."""

    cdef Likelihood likelihood
    cdef Py_ssize_t size
    cdef Workspace room  # of the next
    cdef double* top_scores
    cdef Py_ssize_t most_units
    cdef double* top_products
    cdef double* top_information
    cdef double* products  # of the scores at the estimate, a row each, with those at a trial
    cdef double* with_drop  # and with each unit's drop in log-likelihood
    cdef Py_ssize_t* chosen
    cdef Py_ssize_t chosen_count
    cdef double* factors

    def __cinit__(self, Likelihood likelihood not None):
        cdef Py_ssize_t size = likelihood.size()
        if likelihood.units == 0:
            raise ValueError("the adjusted root needs a likelihood that keeps its scores")
        self.likelihood, self.size = likelihood, size
        self.top_products, self.top_information = self.doubles(size**2), self.doubles(size**2)
        self.products, self.with_drop = self.doubles(size**2), self.doubles(size)
        self.chosen = <Py_ssize_t*>self.take(size, sizeof(Py_ssize_t))
        self.factors = self.doubles((size + 1) ** 2)

    cdef int take_top(self) except -1 nogil:
        cdef Py_ssize_t size = self.size, units = self.likelihood.units
        if units > self.most_units:
            with gil:
                self.most_units, self.room = 0, Workspace.__new__(Workspace)
                self.top_scores = self.room.doubles(units * (1 + size))
                self.most_units = units
        copy(self.top_scores, self.likelihood.scores, units * (1 + size))
        copy(self.top_information, self.likelihood.information, size * size)
        self.sum_products()
        copy(self.top_products, self.products, size * size)
        return 0

    cdef int sum_products(self) except -1 nogil:
        if self.size == 3:  # constants keep the sums in registers
            sum_few_products(self, 3)
        elif self.size == 4:
            sum_few_products(self, 4)
        else:
            add_products(self, self.size, self.products, self.with_drop)
        return self.spend(self.likelihood.units * (1 + self.size * self.size // 4))

    cdef double correction(
        self, double root, const double* normal, const double* information, const uint8_t* is_free
    ) except? -1 nogil:
        """r* less r, where the likelihood was last evaluated, or 0 if u / r is not positive.

        Here both roots rise with the target. `information` includes the target's curvature.
        """
        cdef Py_ssize_t i
        self.chosen_count = 0
        for i in range(self.size):
            self.chosen[self.chosen_count] = i
            self.chosen_count += is_free[i]
        self.sum_products()
        cdef Determinant moved = self.determinant(self.products, self.with_drop, normal)
        cdef Determinant products = self.determinant(self.top_products, NULL, NULL)
        cdef Determinant top = self.determinant(self.top_information, NULL, NULL)
        cdef Determinant held = self.determinant(information, normal, normal)
        self.spend(self.size**3 // 4)
        if not (moved.sign * root > 0 and products.sign > 0 and top.sign > 0 and held.sign < 0):
            return 0
        cdef double log_u = moved.log_size - products.log_size + (top.log_size - held.log_size) / 2
        return (log_u - log(fabs(root))) / root

    cdef Determinant determinant(
        self, const double* matrix, const double* column, const double* row
    ) noexcept nogil:
        """Of the chosen part, with any border, whose corner is 0. By Gauss's elimination."""
        cdef Py_ssize_t i, j, k, pivot, count = self.chosen_count, order = count + (row != NULL)
        cdef double* a = self.factors
        cdef double factor, product = 1
        cdef Determinant result = Determinant(0, 1)
        for i in range(count):
            for j in range(count):
                a[i * order + j] = matrix[self.chosen[i] * self.size + self.chosen[j]]
        if row != NULL:
            for i in range(count):
                a[i * order + count] = column[self.chosen[i]]
                a[count * order + i] = row[self.chosen[i]]
            a[order * order - 1] = 0
        for k in range(order):
            pivot = k
            for i in range(k + 1, order):
                if fabs(a[i * order + k]) > fabs(a[pivot * order + k]):
                    pivot = i
            factor = a[pivot * order + k]
            if not 0 < fabs(factor) < INFINITY:
                return Determinant(0, 0)
            product *= fabs(factor)
            if not 1e-50 < product < 1e50:
                result.log_size, product = result.log_size + log(product), 1
            result.sign *= copysign(1, factor) * (1 if pivot == k else -1)
            for j in range(k, order):
                a[k * order + j], a[pivot * order + j] = a[pivot * order + j], a[k * order + j]
            for i in range(k + 1, order):
                factor = a[i * order + k] / a[k * order + k]
                for j in range(k + 1, order):
                    a[i * order + j] -= factor * a[k * order + j]
        result.log_size += log(product)
        return result


cdef inline inlined sum_few_products(Adjustment adjustment, Py_ssize_t size) noexcept nogil:
    cdef double[16] products
    cdef double[4] with_drop
    cdef Py_ssize_t a
    add_products(adjustment, size, products, with_drop)
    for a in range(size * size):
        adjustment.products[a] = products[a]
    for a in range(size):
        adjustment.with_drop[a] = with_drop[a]


cdef inline inlined add_products(
    Adjustment adjustment, Py_ssize_t size, double* products, double* with_drop
) noexcept nogil:
    cdef Py_ssize_t a, b
    cdef const double* top = adjustment.top_scores
    cdef const double* trial = adjustment.likelihood.scores
    for a in range(size):
        with_drop[a] = 0
        for b in range(size):
            products[a * size + b] = 0
    for _ in range(adjustment.likelihood.units):
        for a in range(size):
            if top[1 + a]:
                with_drop[a] += top[1 + a] * (top[0] - trial[0])
                for b in range(size):
                    products[a * size + b] += top[1 + a] * trial[1 + b]
        top, trial = top + 1 + size, trial + 1 + size
