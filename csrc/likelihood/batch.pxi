# The loop over the samples of a batch: those of a 3-D array, or of a list.

cpdef enum Caveat:
    HAS_TIES = 1  # within a system
    CUTS_OFF = 2  # systems have unequal numbers of events, and some end with survivors
    IS_ROUNDED = 4

cdef enum:
    TIE_BUCKET_BITS = 9

cdef double ROUNDED_TIES = checks.ROUNDED_TIES

cdef struct Tally:
    double time
    int64_t count


cdef inline uint64_t hash_of(const double* time, int width) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, time, sizeof(double))
    return (bits * 0x9E3779B97F4A7C15ULL) >> (64 - width)  # Fibonacci hashing


cdef int32_t failures_in(const Events* events) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t failures = 0
    for i in range(events.start[events.systems]):
        failures += events.failed[i]
    return failures


cdef bint is_rounded(const Events* events, int32_t failures, Tally* tallies) noexcept nogil:
    """Equal times share a bucket, so the pairs within buckets bound the pairs that are tied.

    Only if that bound is high are they counted, in `tallies`, which has 4 for each event.
    """
    cdef int32_t[1 << TIE_BUCKET_BITS] buckets
    cdef Py_ssize_t i, size = events.start[events.systems]
    cdef int64_t pairs = 0
    cdef const double* time = events.time
    cdef const uint8_t* failed = events.failed
    cdef uint64_t place
    cdef int width = 1
    memset(buckets, 0, sizeof(buckets))
    for i in range(size):
        place = hash_of(time + i, TIE_BUCKET_BITS)
        pairs += buckets[place]
        buckets[place] += failed[i]
    cdef double most = ROUNDED_TIES * failures * sqrt(failures) / 2
    if pairs <= most:
        return False
    while <int64_t>1 << width < 2 * <int64_t>failures:
        width += 1
    memset(tallies, 0, sizeof(Tally) << width)
    pairs = 0
    for i in range(size):
        if failed[i]:
            place = hash_of(time + i, width)
            while tallies[place].count and tallies[place].time != time[i]:
                place = (place + 1) & ((<uint64_t>1 << width) - 1)
            pairs += tallies[place].count
            tallies[place] = Tally(time[i], tallies[place].count + 1)
    return pairs > most


cdef int32_t caveats_of(const Events* events, bint rounded) noexcept nogil:
    cdef Py_ssize_t i, size = events.start[events.systems]
    cdef bint survivors = False
    for i in range(events.systems if size < events.systems * events.stages else 0):
        survivors |= events.risk[events.start[i + 1] - 1] > 1
    return HAS_TIES * events.tied | CUTS_OFF * survivors | IS_ROUNDED * rounded


@cython.final
cdef class Fits(Workspace):
    """Samples wait until the lanes are full, and their results go into arrays."""

    cdef Likelihood model
    cdef Lanes lanes  # or None
    cdef TermWriter terms  # or None, for a compact likelihood
    cdef Py_ssize_t width
    cdef Py_ssize_t waiting
    cdef Events[MOST_LANES] events
    cdef Py_ssize_t[MOST_LANES] rows
    cdef Tally* tallies

    cdef object counts  # the arrays of the next six
    cdef int32_t* status
    cdef int32_t* culprit
    cdef int32_t* stages
    cdef int32_t* caveats
    cdef int32_t* systems
    cdef int32_t* failures
    cdef object numbers  # of the next two
    cdef double* loglik
    cdef double* origin
    cdef double* psi
    cdef double* covariance
    cdef object ranges
    cdef Py_ssize_t values
    cdef Py_ssize_t squares

    def __cinit__(
        self, Likelihood model, Lanes lanes, TermWriter terms, Py_ssize_t samples, values, squares
    ):
        if lanes is not None:
            lanes.check_model(
                model.own, model.load.by_stage(), model.load.is_scalar(),
                -1 if terms is None else terms.width,
            )
        self.model, self.lanes, self.width = model, lanes, 1 if lanes is None else lanes.width
        self.terms = terms
        self.ranges = np.zeros((samples, 0 if terms is None else 3 * terms.count))
        if terms is not None:
            terms.make_room(self.width)
        self.tallies = <Tally*>self.take(4 * model.capacity + 2, sizeof(Tally))
        self.counts, self.numbers = np.zeros((6, samples), np.int32), np.ones((2, samples))
        self.numbers[0] = np.nan
        self.status = <int32_t*>items_in(self.counts, INT32, 6 * samples)
        self.culprit, self.stages = self.status + samples, self.status + 2 * samples
        self.caveats, self.systems = self.status + 3 * samples, self.status + 4 * samples
        self.failures = self.status + 5 * samples
        self.loglik = doubles_in(self.numbers, 2 * samples)
        self.origin = self.loglik + samples
        self.psi, self.covariance = self.doubles(values), self.doubles(squares)

    cdef int add(self, Py_ssize_t row, const Events* events) except -1 nogil:
        """The events must hold until `waiting` is 0 again."""
        if not has_room(self.model, events):
            self.status[row] = BAD_ROWS
            return 0
        self.systems[row], self.failures[row] = events.systems, failures_in(events)
        self.rows[self.waiting], self.events[self.waiting] = row, events[0]
        self.waiting += 1
        return self.flush() if self.waiting == self.width else 0

    cdef int flush(self) except -1 nogil:
        cdef Py_ssize_t lane, row
        cdef Answer* answers = NULL
        cdef bint untied
        if self.lanes is not None:
            memcpy(self.lanes.group.events, self.events, self.waiting * sizeof(Events))
            self.lanes.group.filled, answers = self.waiting, self.lanes.group.answers
            for lane in range(self.waiting if self.terms is not None else 0):
                self.lanes.group.values[lane] = self.terms.matrix(lane)
            self.lanes.solve()
        for lane in range(self.waiting):
            row = self.rows[lane]
            if answers != NULL and answers[lane].is_solved:
                self.keep(answers[lane].psi, answers[lane].covariance, answers[lane].size)
                self.loglik[row], self.origin[row] = answers[lane].loglik, answers[lane].origin
            else:
                self.status[row] = self.estimate(lane)
                if self.status[row] != FOUND:
                    self.culprit[row] = self.model.culprit
                    continue
                self.keep(self.model.psi, self.model.covariance, self.model.size())
                self.loglik[row], self.origin[row] = self.model.loglik, self.model.origin
            self.stages[row] = self.events[lane].stages
            untied = answers != NULL and answers[lane].is_solved and answers[lane].untied
            self.caveats[row] = caveats_of(
                self.events + lane,
                not untied and is_rounded(self.events + lane, self.failures[row], self.tallies),
            )
        self.waiting = 0
        return 0

    cdef int estimate(self, Py_ssize_t lane) except -1 nogil:
        cdef Events* events = self.events + lane
        if self.terms is not None:
            if not self.model.take_terms(self.terms.matrix(lane), events.rows.kinds):
                return BAD_ROWS
        cdef int status = self.model.estimate(events, NULL)
        if status == FOUND:
            self.model.take_estimate_outward()
        return status

    cdef void keep(
        self, const double* psi, const double* covariance, Py_ssize_t size
    ) noexcept nogil:
        copy(self.psi + self.values, psi, size)
        copy(self.covariance + self.squares, covariance, size * size)
        self.values, self.squares = self.values + size, self.squares + size * size

    cdef tuple results(self):
        with nogil:
            self.flush()
        psi, covariance = as_array(self.psi, self.values), as_array(self.covariance, self.squares)
        return *self.counts, *self.numbers, psi, covariance, self.ranges


cdef inline Py_ssize_t most_parameters(Likelihood model, Py_ssize_t stages) noexcept:
    """But for the terms."""
    return model.own + model.load.size(min(stages, model.load.width - 1)) + model.frail


def fit_arrays(Likelihood model not None, times, sizes, ends, Lanes lanes=None):
    """Return the fields of Python's `Fits`, by sample.

    psi and covariance run on from one fitted sample to the next. A failed fit has 0 stages.
    """
    cdef Py_ssize_t sample, samples, systems, columns
    samples, systems, columns = times.shape
    cdef Py_ssize_t most = most_parameters(model, columns + 1)
    cdef const double* rows = doubles_in(times, samples * systems * columns)
    cdef const double* end_values = doubles_in(ends, systems)
    cdef Span each = span_of(sizes, INT64)
    if each.size not in (1, systems):
        raise ValueError("expected one size, or one for each system")
    cdef Fits fits = Fits(model, lanes, None, samples, samples * most, samples * most * most)
    cdef Events[MOST_LANES] read
    cdef Place place
    owners = [Workspace() for _ in range(fits.width)]
    for sample in range(fits.width):
        allocate_events(owners[sample], read + sample, systems, systems * (columns + 1))
    with nogil:
        for sample in range(samples):
            if read_rows(
                rows + sample * systems * columns, columns, <int64_t*>each.data, each.size > 1,
                end_values, read + fits.waiting, &place,
            ):
                fits.status[sample] = BAD_ROWS
            else:
                fits.add(sample, read + fits.waiting)
    return fits.results()


cdef tuple fit_listed(SampleList listed, Likelihood model, chosen, Lanes lanes, TermWriter terms):
    cdef Span span = span_of(chosen, INT64)
    cdef const int64_t* indices = <int64_t*>span.data
    cdef Py_ssize_t i, size, values = 0, squares = 0, width = 0 if terms is None else terms.width
    cdef Events events
    if terms is not None and (terms.listed is not listed or model.described_terms() != width):
        raise ValueError("these terms are for other samples, or for another model")
    for i in range(span.size):
        size = most_parameters(model, listed.checked(indices[i]).stages) + width
        values, squares = values + size, squares + size * size
    cdef Fits fits = Fits(model, lanes, terms, span.size, values, squares)
    cdef double* ranges = doubles_in(fits.ranges, 0)
    with nogil:
        for i in range(span.size):
            if terms is None:
                fits.add(i, listed.events + indices[i])
            elif terms.write(indices[i], fits.waiting, &events, ranges + 3 * terms.count * i):
                fits.add(i, &events)
            else:
                fits.status[i] = BAD_ROWS
    return fits.results()
