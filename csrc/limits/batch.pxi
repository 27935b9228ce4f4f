# The adjusted limits of a batch's fits, which have one form.

cdef enum:
    SMOOTH_TRIALS = 12  # where a longer search ends may depend on the rounding of its start

cdef struct Limits:
    Py_ssize_t sides
    const double* deviates
    double* values
    double* points


@cython.final
cdef class BatchLimits(Workspace):
    """For a likelihood that keeps its scores, and whose terms `terms` writes. `bounds` are as for
    `Contour`.

    Scores are those of whole systems in a sample in which at least `enough` systems have a failure.
    """

    cdef Likelihood likelihood
    cdef Contour contour  # once it holds a sample
    cdef TermWriter terms
    cdef object bounds
    cdef Py_ssize_t size, enough
    cdef double* ranges

    def __cinit__(
        self, Likelihood likelihood not None, TermWriter terms not None, bounds, Py_ssize_t enough
    ):
        if likelihood.described_terms() != terms.width:
            raise ValueError("this likelihood is for other terms")
        self.likelihood, self.terms, self.bounds, self.enough = likelihood, terms, bounds, enough
        self.size, self.ranges = bounds.shape[1], self.doubles(3 * terms.count)
        terms.make_room(1)

    def find(self, chosen, tops, origins, shifts, foci, targets, deviates, Py_ssize_t held):
        """For the listed samples `chosen`, each with a row of the next four.

        Its `shifts` are taken off its terms, and its lives are for its `foci`. Both are laid out
        as psi. `held` is the place in psi whose deviate at 0 is wanted, or -1.

        Returns, by sample: the systems with a failure; that deviate; and for the quantities of the
        three `targets` in turn, their values at the top and at each deviate, and psi at each
        deviate. A value is NaN unless the adjusted root soon reached it.
        """
        cdef Py_ssize_t row, rows = len(chosen), size = self.size, sides = len(deviates)
        cdef Py_ssize_t first = 0, count = sum([each.count for each in targets])
        cdef const int64_t* index = <int64_t*>items_in(chosen, INT64, rows)
        cdef const double* top = doubles_in(tops, rows * size)
        cdef const double* origin = doubles_in(origins, rows)
        cdef const double* shift = doubles_in(shifts, rows * size)
        cdef const double* focus = doubles_in(foci, rows * size)
        cdef const double* deviate = doubles_in(deviates, sides)
        cdef Quotients holding = Quotients([(max(held, 0), -1)], size)
        cdef Target parameters, quantiles, hazards
        parameters, quantiles, hazards = targets
        if not parameters.size == quantiles.size == hazards.size == size:
            raise ValueError("a target is for other parameters")
        failing, roots = np.zeros(rows, np.int64), np.full(rows, np.nan)
        values = np.full((rows, count, 1 + sides), np.nan)
        points = np.full((rows, count, sides, size), np.nan)
        cdef int64_t* systems = <int64_t*>items_in(failing, INT64, rows)
        cdef double* root = doubles_in(roots, rows)
        cdef Limits limits = Limits(
            sides, deviate, doubles_in(values, values.size), doubles_in(points, points.size)
        )
        with nogil:
            for row in range(rows):
                systems[row] = self.hold(
                    index[row], top + row * size, origin[row], shift + row * size
                )
                if not systems[row]:
                    continue
                first = self.search(parameters, &limits, row * count)
                quantiles.place(origin[row], focus + row * size)
                first = self.search(quantiles, &limits, first)
                hazards.place(origin[row], focus + row * size)
                self.search(hazards, &limits, first)
                if held >= 0:
                    root[row] = self.contour.root_at(holding, held, 0)
        return failing, roots, values, points

    cdef Py_ssize_t hold(
        self, Py_ssize_t index, const double* top, double origin, const double* shift
    ) except -1 nogil:
        """Give the contour a sample. Returns its systems with a failure, or 0 if it cannot."""
        cdef Events events
        cdef Py_ssize_t i, k, failing = 0, width = self.terms.width
        cdef double* matrix = self.terms.matrix(0)
        cdef bint has_failed
        if not self.terms.write(index, 0, &events, self.ranges):
            return 0
        if not self.likelihood.take_terms(matrix, events.rows.kinds):
            return 0
        if events.stages >= self.likelihood.load.width:
            raise ValueError("this sample has more stages than the likelihood")
        shift += self.size - self.likelihood.frail - width
        for i in range(events.rows.kinds):
            for k in range(width):
                matrix[i * width + k] -= shift[k]
        for i in range(events.systems):
            has_failed = False
            for k in range(events.start[i], events.start[i + 1]):
                has_failed |= events.failed[k]
            failing += has_failed
        self.likelihood.score_as(failing >= self.enough, origin)
        self.likelihood.accept(&events)
        if self.contour is None:
            with gil:
                self.contour = Contour(
                    self.likelihood, as_array(top, self.size), self.bounds, adjusts=True
                )
        self.contour.surround(top)
        return failing

    cdef Py_ssize_t search(self, Target target, Limits* limits, Py_ssize_t first) except -1 nogil:
        """Write the target's quantities from the place `first` on. Returns the next place."""
        cdef Py_ssize_t index, side, ending, size = self.size
        cdef double* value
        for index in range(target.count):
            value = limits.values + (first + index) * (1 + limits.sides)
            if target.turn_to(index, self.contour.top):
                value[0] = target.value
            for side in range(limits.sides):
                ending = self.contour.search(target, index, limits.deviates[side], True)
                if ending == REACHED and self.contour.trials <= SMOOTH_TRIALS:
                    value[1 + side] = target.value
                    copy(
                        limits.points + ((first + index) * limits.sides + side) * size,
                        self.contour.psi, size,
                    )
        return first + target.count
