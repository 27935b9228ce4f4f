# All systems' failures in time order. The next comes after an exponential gap at the summed rate,
# and from each stage in proportion to its part of that. `lanes/pooled.pxi` draws the same.

cdef inline uint64_t next_word(uint64_t* state) noexcept nogil:
    """Doty-Humphrey's SFC64, whose steps suit vector lanes."""
    cdef uint64_t word = state[0] + state[1] + state[3]
    state[0], state[1] = state[1] ^ state[1] >> 11, state[2] + (state[2] << 3)
    state[2], state[3] = (state[2] << 24 | state[2] >> 40) + word, state[3] + 1
    return word


@cython.final
cdef class PooledSource(Source):
    """For a setup that `is_even`, and a statistic of the risk sets alone.

    The numbers in each stage have the right law at all times. Single systems have not, since they
    leave each stage in the order in which they came.
    """

    def __cinit__(self, setup):
        if not setup.is_even or self.formulas is not None:
            raise ValueError("only an even setup can be pooled, on the scale of its hazard")
        cdef Py_ssize_t i, systems = self.events.systems, stages = self.stages
        cdef const int64_t* removals = <int64_t*>items_in(setup.observation.removals, INT64, stages)
        cdef int64_t alive = self.sizes[0]
        self.capacity = systems * stages
        allocate_events(self, &self.events, systems, self.capacity)
        self.rate, self.passed = self.doubles(stages), <int64_t*>self.take(stages, sizeof(int64_t))
        for i in range(stages):
            self.rate[i], self.events.risk[i] = alive * self.alpha[i], alive
            alive -= 1 + removals[i]
        for i in range(self.capacity):
            self.events.risk[i], self.events.failed[i] = self.events.risk[i % stages], True
        for i in range(systems + 1):
            self.events.start[i] = i * stages
        self.events.stages = stages

    cdef void take_seed(self, bitgen_t* bits, uint64_t* seed) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(SEED_WORDS):
            seed[i] = bits.next_uint64(bits.state)

    cdef int draw(self, bitgen_t* bits) except -1 nogil:
        cdef uint64_t[SEED_WORDS] seed
        self.take_seed(bits, seed)
        return self.draw_from(seed)

    cdef int draw_from(self, uint64_t* seed) except -1 nogil:
        """Uses the seed up. The halves of one word give a failure its time and its stage."""
        cdef Py_ssize_t j, stage, stages = self.stages
        cdef int64_t* passed = self.passed
        cdef int64_t entered
        cdef uint64_t word
        cdef double total, mark, time = 0
        memset(passed, 0, stages * sizeof(int64_t))
        for _ in range(self.capacity):
            word, total, entered = next_word(seed), 0.0, self.events.systems
            for j in range(stages):
                total += (entered - passed[j]) * self.rate[j]
                entered = passed[j]
            time -= log(((word >> 32) + 0.5) / 2.0 ** 32) / total
            mark = ((word << 32 >> 32) + 0.5) / 2.0 ** 32 * total
            stage, total, entered = 0, 0.0, self.events.systems
            for j in range(stages - 1):
                total += (entered - passed[j]) * self.rate[j]
                stage, entered = stage + (total <= mark), passed[j]
            self.events.time[passed[stage] * stages + stage] = time
            passed[stage] += 1
            self.spend(2 + stages // 2)
        return True
