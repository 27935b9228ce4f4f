# The samples of a list as a loop reads them, with their terms made without Python.

cdef double BOLTZMANN = checks.BOLTZMANN
cdef double LARGEST_COVARIATE = checks.LARGEST_COVARIATE


@cython.final
cdef class SampleList(Workspace):
    """Many `Sample`s, read once for any number of models.

    `table` has a column a sample: its stages, capacity, least and largest system, kinds of
    components, form and systems. Samples of one form have covariates of the same names and levels.
    Logs, and those with entries or inspections, have the form -1, and no loop may take them.
    """

    def __cinit__(self, samples):
        self.samples = tuple(samples)
        cdef Py_ssize_t i, system, form = 0, count = len(self.samples), columns = 0
        cdef int32_t size, least, largest
        cdef Events* events
        for sample in self.samples:
            history = sample._history
            columns += 0 if history is None else len(history.covariates)
        self.count, self.events = count, <Events*>self.take(count, sizeof(Events))
        self.covariates = <Values*>self.take(columns, sizeof(Values))
        self.first_covariate = <Py_ssize_t*>self.take(count + 1, sizeof(Py_ssize_t))
        self.table = np.empty((7, count), np.int64)
        cdef int64_t* table = <int64_t*>items_in(self.table, INT64, 7 * count)
        forms, latest, self.first_covariate[0] = {(): 0}, (), 0
        for i in range(count):
            events, sample = self.events + i, self.samples[i]
            history = sample._history
            if sample._events is None:  # a log
                memset(events, 0, sizeof(Events))
                self.first_covariate[i + 1] = self.first_covariate[i]
                self.table[:, i] = -1
                continue
            events[0] = view_sample(sample._events, None)
            memset(&events.rows, 0, sizeof(Rows))
            self.first_covariate[i + 1], events.rows.kinds = self.first_covariate[i], events.systems
            if history is None:
                table[5 * count + i] = 0
            elif self.view_covariates(history, i):
                if not are_alike(history.covariates, latest):
                    named = [(each.name, each.levels, each.usual) for each in history.covariates]
                    latest = tuple(named)
                    form = forms.setdefault(latest, len(forms))
                table[5 * count + i] = form
            else:
                table[5 * count + i] = -1
            least = largest = events.risk[0]
            for system in range(events.systems):
                size = events.risk[events.start[system]]
                least, largest = min(least, size), max(largest, size)
            table[i] = events.stages
            table[count + i] = most_rows(events) * (1 + events.tied)
            table[2 * count + i], table[3 * count + i] = least, largest
            table[4 * count + i], table[6 * count + i] = events.rows.kinds, events.systems

    cdef int view_covariates(self, history, Py_ssize_t index) except -1:
        """Returns whether the history has nothing more."""
        cdef Events* events = self.events + index
        cdef Rows* rows = &events.rows
        cdef Span values
        covariates = history.covariates
        # `is_watched_from_new` says the same, but is a Python call.
        if not (covariates and history.entry is history.after is history.log is None):
            return False
        rows.start = <int64_t*>items_in(history.start, INT64, events.systems + 1)
        cdef Py_ssize_t count = rows.start[events.systems]
        rows.time = doubles_in(history.time, count)
        rows.failed = <uint8_t*>items_in(history.failed, BOOL, count)
        rows.count = <int64_t*>items_in(history.count, INT64, count)
        rows.kind, rows.kinds = <int32_t*>items_in(history.group, INT32, count), -1
        for covariate in covariates:
            if covariate.schedules:
                return False
            values = span_of(covariate.values, FLOAT64)
            if rows.kinds not in (-1, values.size):
                raise ValueError("the covariates differ in length")
            self.covariates[self.first_covariate[index + 1]] = <Values>values.data
            rows.kinds = values.size
            self.first_covariate[index + 1] += 1
        return True

    cdef Events* checked(self, Py_ssize_t index) except NULL nogil:
        if not 0 <= index < self.count:
            with gil:
                raise IndexError("no such sample")
        return self.events + index

    def fit(self, Likelihood model not None, chosen, Lanes lanes=None, TermWriter terms=None):
        """As `fit_arrays`, for the samples at the indices `chosen`.

        A likelihood that was described needs `terms`.
        """
        return fit_listed(self, model, chosen, lanes, terms)


cdef bint are_alike(tuple covariates, tuple form) except -1:
    cdef Py_ssize_t i
    if len(covariates) != len(form):
        return False
    for i in range(len(form)):
        each = covariates[i]
        name, levels, usual = <tuple>form[i]
        if not (is_same(each.name, name) and is_same(each.levels, levels)):
            return False
        if not is_same(each.usual, usual):
            return False
    return True


cdef inline bint is_same(one, other) except -1:
    return one is other or one == other


cdef inline Py_ssize_t most_rows(const Events* events) noexcept nogil:
    """Those of its history. Without one its events, each of which may need two."""
    return (events.start if events.rows.start == NULL else events.rows.start)[events.systems]


cdef void write_rows(const Events* events, Rows* rows) noexcept nogil:
    """As `rows_of_events` does."""
    cdef Py_ssize_t system, event, is_survivor, row = 0
    cdef int64_t leaving
    for system in range(events.systems):
        rows.start[system] = row
        for event in range(events.start[system], events.start[system + 1]):
            leaving = leaving_at(events, system, event)
            for is_survivor in range(not events.failed[event], 1 + (leaving > 0)):
                rows.time[row], rows.failed[row] = events.time[event], not is_survivor
                rows.count[row], rows.kind[row] = leaving if is_survivor else 1, system
                row += 1
    rows.start[events.systems], rows.kinds = row, events.systems


@cython.final
cdef class TermWriter(Workspace):
    """Gives a listed sample its rows, and the matrix that `Effects.matrix` would.

    `plans` has the fields of a `TermPlan` for each term. The `first` columns are left 0. It has
    room for samples of so many `kinds` and rows, in each of some places.
    """

    def __cinit__(
        self, SampleList listed not None, plans, Py_ssize_t first, Py_ssize_t kinds,
        Py_ssize_t capacity,
    ):
        cdef Py_ssize_t i, levels = 0
        cdef TermPlan* plan
        self.listed, self.count, self.first, self.width = listed, len(plans), first, first
        self.kinds, self.capacity = kinds, capacity
        self.plans = <TermPlan*>self.take(self.count, sizeof(TermPlan))
        for i in range(self.count):
            plan = self.plans + i
            (
                plan.covariate, plan.takes_log, plan.bound, plan.degree, plan.levels, plan.reference
            ) = plans[i]
            if plan.covariate < 0 or plan.levels < 0:
                raise ValueError("a term's plan has a negative number")
            self.width, levels = self.width + max(plan.levels - 1, 1), max(levels, plan.levels)
        self.members, self.failing = self.doubles(kinds), self.doubles(levels)

    cdef int make_room(self, Py_ssize_t places) except -1:
        cdef Py_ssize_t place
        cdef Workspace room = Workspace()
        self.owners = [room, *[Workspace() for _ in range(places)]]
        self.rows = <Rows*>room.take(places, sizeof(Rows))
        self.matrices = room.doubles(places * self.kinds * self.width)
        for place in range(places):
            allocate_rows(self.owners[1 + place], self.rows + place, self.kinds, 2 * self.capacity)
        return 0

    cdef double* matrix(self, Py_ssize_t place) noexcept nogil:
        return self.matrices + place * self.kinds * self.width

    cdef int write(
        self, Py_ssize_t index, Py_ssize_t place, Events* events, double* ranges
    ) except -1 nogil:
        """`ranges` gets each term's reference, and its covariate's least and most.

        Returns False if the sample is too large, or if Python would find fault with a term.
        """
        events[0] = self.listed.checked(index)[0]
        cdef Py_ssize_t i, first = self.listed.first_covariate[index]
        cdef double* column = self.matrix(place)
        cdef const TermPlan* plan
        cdef Values values
        cdef bint is_sound
        cdef const Rows* rows = &events.rows
        if rows.kinds > self.kinds or most_rows(events) > self.capacity:
            return False
        if rows.start == NULL:
            write_rows(events, self.rows + place)
            events.rows = self.rows[place]
        clear(self.members, rows.kinds)
        for i in range(rows.start[events.systems] if self.count else 0):
            self.members[rows.kind[i]] += rows.count[i]
        clear(column, rows.kinds * self.width)
        column += self.first
        for i in range(self.count):
            plan = self.plans + i
            if first + plan.covariate >= self.listed.first_covariate[index + 1]:
                return False
            values = self.listed.covariates[first + plan.covariate]
            if plan.levels:
                is_sound = self.write_levels(plan, values, events, column, ranges + 3 * i)
            else:
                is_sound = self.write_number(plan, values, rows.kinds, column, ranges + 3 * i)
            if not is_sound:
                return False
            column += max(plan.levels - 1, 1)
        return True

    cdef bint write_number(
        self, const TermPlan* plan, const double* values, Py_ssize_t kinds, double* column,
        double* ranges,
    ) noexcept nogil:
        cdef Py_ssize_t kind, width = self.width
        cdef double value, total = 0, members = 0, least = INFINITY, most = -INFINITY
        for kind in range(kinds):
            value = values[kind]
            least, most = min(least, value), max(most, value)
            if plan.takes_log:
                value = log(value)
            elif plan.degree:
                value = 1 / (BOLTZMANN * plan.degree * (value - plan.bound))
            column[kind * width] = value
            total, members = total + self.members[kind] * value, members + self.members[kind]
        cdef double reference = total / members if isnan(plan.reference) else plan.reference
        for kind in range(kinds):
            column[kind * width] -= reference
        ranges[0], ranges[1], ranges[2] = reference, least, most
        return plan.bound < least < most < LARGEST_COVARIATE and isfinite(total)

    cdef bint write_levels(
        self, const TermPlan* plan, const double* values, const Events* events, double* column,
        double* ranges,
    ) noexcept nogil:
        cdef const Rows* rows = &events.rows
        cdef Py_ssize_t i
        cdef bint all_fail = plan.levels > 1
        for i in range(rows.kinds):
            if not 0 <= values[i] < plan.levels:
                return False
            if values[i] >= 1:
                column[i * self.width + <Py_ssize_t>values[i] - 1] = 1
        clear(self.failing, plan.levels)
        for i in range(rows.start[events.systems]):
            self.failing[<Py_ssize_t>values[rows.kind[i]]] += rows.failed[i]
        for i in range(plan.levels):
            all_fail &= self.failing[i] > 0
        ranges[0], ranges[1], ranges[2] = 0, 0, plan.levels - 1
        return all_fail
