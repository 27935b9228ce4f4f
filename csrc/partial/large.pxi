# The fit of one large sample, in the memory of a double an event.
#
# Each time carries what happens in its lowest bits, so that NumPy's vectorised sort can order the
# events. Each then becomes a word whose bytes are the systems in each stage, less those at the
# start of its run. Newton's method starts from the fit to one risk set for each run.

cdef enum:
    LARGE_EVENTS = 4096  # no fewer than the lanes take, which repeat `Partial`'s steps
    MOST_SORTED = 1 << 24  # NumPy's sort cannot be interrupted
    WORD_STAGES = 7  # the last byte of a word says whether it is a failure that ties with nothing
    RUN = 120  # events, so that no byte leaves its range around 128
    MOVES_ON = 8  # with the stage and FAILS, the tag
    FAILS = 16
    TAGS = 32
    FARTHEST = 25  # log alpha, so that a product of four sums is in range

cdef struct RiskSets:
    # Blocks as `add_block` takes them, each followed by its deaths.
    double* blocks
    Py_ssize_t count


cdef inline inlined add_run_of(
    const uint64_t* words, const double* base, const double* weight, Py_ssize_t stages,
    double* first, double* second, double* products,
) noexcept nogil:
    """`add_block` for a run's words. `products` gets the failures' totals, multiplied in fours."""
    cdef Lanes[WORD_STAGES][WORD_STAGES] sums  # `first` is in row 0
    cdef Lanes[WORD_STAGES] share
    cdef Lanes[RUN] inverse
    cdef Lanes total, fails
    cdef double[WORD_STAGES] offset
    cdef double[RUN] totals
    cdef Py_ssize_t i, j, other, quarter = RUN // 4
    for j in range(stages):
        offset[j] = base[j] - 128 - 2.0 ** 52
        for other in range(j, stages):
            memset(&sums[j][other], 0, sizeof(Lanes))
    for i in range(RUN // LANES):  # in a loop of their own, the divisions overlap
        fails = bytes_at(words + LANES * i, 56) - 2.0 ** 52
        total = weight[0] * (bytes_at(words + LANES * i, 0) + offset[0])
        for j in range(1, stages):
            total += weight[j] * (bytes_at(words + LANES * i, 8 * j) + offset[j])
        lanes_at(totals + LANES * i)[0] = total = total * fails + (1.0 - fails)
        inverse[i] = fails * inverse_of(total)
    for i in range(RUN // LANES):
        for j in range(1, stages):
            share[j] = inverse[i] * (bytes_at(words + LANES * i, 8 * j) + offset[j])
            sums[0][j] += share[j]
            for other in range(1, j + 1):
                sums[other][j] += share[j] * share[other]
    for j in range(1, stages):
        first[j] += sum_of_lanes(sums[0][j])
        for other in range(j, stages):
            second[j * stages + other] += sum_of_lanes(sums[j][other])
    for i in range(quarter):
        products[i] = (
            totals[i] * totals[i + quarter] * (totals[i + 2 * quarter] * totals[i + 3 * quarter])
        )


cdef vectorised add_run(
    const uint64_t* words, const double* base, const double* weight, Py_ssize_t stages,
    double* first, double* second, double* products,
) noexcept nogil:
    if stages == 4:  # a constant keeps the sums in registers
        add_run_of(words, base, weight, 4, first, second, products)
    else:
        add_run_of(words, base, weight, stages, first, second, products)


@cython.final
@cython.no_gc
cdef class LargePartial(Likelihood):
    """A shortcut for `Partial.fit`, where as many are at risk in a stage of every system.

    It finds only an estimate that is well determined. `Partial` judges all other samples.
    """

    cdef Newton newton
    cdef uint64_t* words
    cdef Py_ssize_t length
    cdef double* bases  # the systems in each stage at the start of each run
    cdef RiskSets ties
    cdef RiskSets summary  # a risk set for each run
    cdef bint is_rough  # the summary stands for the words
    cdef double[WORD_STAGES] risk
    cdef double[WORD_STAGES + 1] weight
    cdef double[WORD_STAGES] first
    cdef double[WORD_STAGES * WORD_STAGES] second

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.reserve(0, 0)
        self.safe_reach = 1.5
        self.newton = Newton.__new__(Newton, self.load.width)

    cdef object try_fit(self, Events* events):
        """What `fit` returns, or None. Call it only once on an instance."""
        cdef Py_ssize_t length = events.start[events.systems], runs = (length + RUN - 1) // RUN
        cdef Py_ssize_t j
        cdef bint is_suitable, has_maximum
        self.length, self.stages = length, events.stages
        keys = np.empty(runs * RUN + 1)
        cdef double* values = doubles_in(keys, length)
        with nogil:
            is_suitable = self.write_keys(events, values)
        if not is_suitable:
            return None
        keys[:length].sort()
        if values[0] < 1e-290:  # a tag would be a large part of it
            return None
        self.words, self.bases = <uint64_t*>values, self.doubles((runs + 1) * self.stages)
        self.ties.blocks = self.doubles(count_blocks(length // 2 + 1) * BLOCK * (self.stages + 1))
        self.summary.blocks = self.doubles(count_blocks(runs) * BLOCK * (self.stages + 1))
        with nogil:
            self.offset = self.known_logs(events, INFINITY) - self.failures * log(events.systems)
            for j in range(self.stages):
                self.risk[j] /= events.systems  # sums near 1 need fewer logarithms
            self.write_words(values, events.systems)
            has_maximum = self.climb_twice()
        return self.report(FOUND) if has_maximum else None

    cdef int write_keys(self, const Events* events, double* keys) except -1 nogil:
        """Write the keys and count the failures. Returns whether the sample has the right form."""
        cdef const int64_t* start = events.start
        cdef const double* time = events.time
        cdef const int32_t* risk = events.risk
        cdef const uint8_t* failed = events.failed
        cdef const int32_t* usual = NULL
        cdef int64_t[WORD_STAGES + 1] systems_with  # each number of failures
        cdef Py_ssize_t system, event = 0, j, last, stages = self.stages
        cdef int64_t key, later = 0
        cdef int32_t marked = 0
        for system in range(events.systems):
            if start[system + 1] - start[system] == stages:
                usual = risk + start[system]
                break
        if usual == NULL:
            return False
        memset(systems_with, 0, sizeof(systems_with))
        for system in range(events.systems):
            j, last = 0, start[system + 1] - 1
            if not 0 <= last - event < stages:
                return False
            while event < last and risk[event] == usual[j]:
                key = bits_of(time[event]) & -TAGS | (FAILS + MOVES_ON + j)
                memcpy(keys + event, &key, sizeof(double))
                event, j = event + 1, j + 1
            if risk[event] != usual[j]:
                return False
            key = bits_of(time[event]) & -TAGS | (FAILS * failed[event] + j)
            memcpy(keys + event, &key, sizeof(double))
            systems_with[j + failed[event]] += 1
            event += 1
        self.failing, self.failures = 0, 0
        for j in range(stages - 1, -1, -1):
            later += systems_with[j + 1]
            self.count[j], self.risk[j] = later, usual[j]
            self.failing += later > 0
            self.failures += later
            if not 1e-6 < self.load.known[j] < 1e6:
                return False
        for event in range(self.length):
            marked += failed[event]  # fewer, if a suspension was not its system's last event
        self.spend(self.length)
        return marked == self.failures and self.failing > (self.load.link != FIXED)

    cdef int write_words(self, double* keys, double systems) except -1 nogil:
        """Replace each sorted key by its word. Tied events share one risk set, in `ties`."""
        cdef uint64_t[TAGS] change
        cdef double[WORD_STAGES] now
        cdef double* base = self.bases
        cdef double slack = 1 + SAME_TIME
        cdef uint64_t word, written, tag, alone
        cdef Py_ssize_t i, j, run, deaths, tie_end = 0, stages = self.stages, length = self.length
        for i in range(TAGS):
            word = 1ULL << 8 * (i & 7)
            change[i] = (word << 8 if i & MOVES_ON else 0) - word
        clear(base, stages)
        base[0], keys[length] = systems, INFINITY
        for run in range((length + RUN - 1) // RUN):
            word, deaths = 0x80808080808080ULL, 0
            for i in range(run * RUN, min((run + 1) * RUN, length)):
                if keys[i + 1] <= keys[i] * slack and i >= tie_end:
                    tie_end = self.add_tie(keys, i, base, word)
                tag = bits_of(keys[i]) & (TAGS - 1)
                alone = tag // FAILS & (i >= tie_end)
                written = word | alone << 56
                memcpy(keys + i, &written, sizeof(double))
                word, deaths = word + change[tag], deaths + alone
            for j in range(stages):
                base[stages + j] = base[j] + <double>(word >> 8 * j & 255) - 128
                now[j] = (base[j] + base[stages + j]) / 2
            add_risk_set(&self.summary, now, stages, deaths)
            base += stages
            self.spend(RUN)
        word = 0x80808080808080ULL
        for i in range(length, (length + RUN - 1) // RUN * RUN):
            memcpy(keys + i, &word, sizeof(double))
        return 0

    cdef Py_ssize_t add_tie(
        self, const double* keys, Py_ssize_t first, const double* base, uint64_t word
    ) noexcept nogil:
        """Returns the first event after it."""
        cdef double[WORD_STAGES] now
        cdef Py_ssize_t j, end = first, deaths = 0
        while end < self.length and keys[end] <= keys[first] * (1 + SAME_TIME):
            deaths += bits_of(keys[end]) & FAILS != 0
            end += 1
        for j in range(self.stages):
            now[j] = base[j] + <double>(word >> 8 * j & 255) - 128
        add_risk_set(&self.ties, now, self.stages, deaths)
        return end

    cdef double add_risk_sets(self, const RiskSets* sets) noexcept nogil:
        """Returns the sum of d log S."""
        cdef double[BLOCK] total
        cdef const double* block
        cdef double logs = 0
        cdef Py_ssize_t index, count, stages = self.stages
        for index in range(count_blocks(sets.count)):
            block = sets.blocks + index * BLOCK * (stages + 1)
            count = min(BLOCK, sets.count - index * BLOCK)
            add_block(
                block, block + BLOCK * stages, self.weight, stages, count, total, self.first,
                self.second,
            )
            logs += sum_of_logs(block + BLOCK * stages, total, count)
        return logs

    cdef double add_words(self) except? -1 nogil:
        cdef double[RUN] products
        cdef double logs = 0, product = 1
        cdef Py_ssize_t run, i, stages = self.stages
        for run in range((self.length + RUN - 1) // RUN):
            add_run(
                self.words + run * RUN, self.bases + run * stages, self.weight, stages, self.first,
                self.second, products,
            )
            for i in range(RUN // 4):
                product *= products[i]
                if not 1e-150 < product < 1e150:
                    logs, product = logs + log(product), 1
            self.spend(RUN)
        return logs + log(product)

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t j, stages = self.stages
        cdef double[WORD_STAGES] gradient
        cdef double[WORD_STAGES * WORD_STAGES] information
        cdef const double* slope = self.load.slope
        self.set_load()
        for j in range(stages):
            self.weight[j] = self.risk[j] * self.load.known[j] * self.load.alpha[j]
        clear(self.first, stages)
        clear(self.second, stages * stages)
        self.loglik = self.offset + self.load_logs() - self.add_risk_sets(&self.ties)
        self.loglik -= self.add_risk_sets(&self.summary) if self.is_rough else self.add_words()
        stage_terms(self.count, self.weight, self.first, self.second, stages, gradient, information)
        if self.load.by_stage():
            copy(self.gradient, gradient, stages - 1)
            copy(self.information, information, (stages - 1) * (stages - 1))
        elif self.load.link == POWER:
            self.gradient[0], self.information[0] = short_dot(gradient, slope + 1, stages - 1), 0
            for j in range(1, stages):
                self.information[0] += slope[j] * short_dot(
                    information + (j - 1) * (stages - 1), slope + 1, stages - 1
                )
        return 0

    cdef double reach(self, const double* step, Py_ssize_t size) noexcept nogil:
        return spread_of(step, size) * self.load.span(self.stages)

    cdef int maximise(self) except -1 nogil:
        cdef Py_ssize_t j
        self.confine_load(self.newton)
        for j in range(self.size()):
            self.newton.limit[j] = <double>FARTHEST / self.load.span(self.stages)
        return FOUND if self.newton.climb(self) == TOP else STALLED

    cdef int climb_twice(self) except -1 nogil:
        """Returns whether it ends at a clear maximum, which by concavity is the only one."""
        cdef double[WORD_STAGES] start
        cdef Py_ssize_t j, size = self.size()
        self.is_rough = True
        cdef bint has_start = self.maximise_from(NULL) == FOUND
        copy(start, self.psi, size)
        self.is_rough = False
        if self.maximise_from(&start[0] if has_start else NULL) != FOUND:
            return False
        if self.reach(self.newton.direction, size) > EXACT_ENOUGH:
            self.evaluate()
        if self.find_covariance() != FOUND:
            return False
        for j in range(size):
            if not (0 < self.covariance[j * (size + 1)] < 1e3 or self.psi[j] == -INFINITY):
                return False
        return True


cdef inline void add_risk_set(
    RiskSets* sets, const double* systems, Py_ssize_t stages, double deaths
) noexcept nogil:
    cdef double* entry = sets.blocks + sets.count // BLOCK * BLOCK * stages + sets.count
    cdef Py_ssize_t j
    for j in range(stages):
        entry[j * BLOCK] = systems[j]
    entry[stages * BLOCK] = deaths
    sets.count += 1
