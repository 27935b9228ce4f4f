# The sort of all systems' events by time.

cdef enum:
    FEW_STEPS = 24
    MOST_BUCKETS = 1 << 15
    CACHED_STEPS = 1 << 17  # more go to fewer buckets, so that the ends of all stay in the cache
    FAR_BUCKETS = 2048
    PAGE_STEPS = 256
    MOST_LEVELS = 14  # of the sort: each cuts a range of 2 ** 63 by over 2 * FEW_STEPS
    FRACTION_BITS = 47  # what a bucket's number leaves of 62

# Cuts a range of times' bits into equal buckets. In whole numbers: with conversions to and from
# doubles, a Zen 3 stalled for a fifth of a small fit.
cdef struct Ruler:
    uint64_t least
    uint64_t scale
    int shift


cdef inline Ruler ruler_over(uint64_t least, uint64_t most, uint64_t buckets) noexcept nogil:
    cdef int shift = 0
    while (most - least) >> shift >> 31:
        shift += 8
    return Ruler(least, (buckets << FRACTION_BITS) // (((most - least) >> shift) + 1), shift)


cdef inline int32_t bucket_of(Ruler ruler, double time) noexcept nogil:
    return ((<uint64_t>bits_of(time) - ruler.least) >> ruler.shift) * ruler.scale >> FRACTION_BITS


cdef inline void insert_steps(const Step* source, Step* target, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef Step step
    for i in range(count):
        step = source[i]
        j = i
        while j > 0 and target[j - 1].time > step.time:
            target[j] = target[j - 1]
            j -= 1
        target[j] = step


cdef int sort_steps(
    Steps owner, Step* steps, Step* spare, Py_ssize_t count, int32_t* ends
) except -1 nogil:
    """Scatter into buckets by time, sort the crowded ones likewise, and finish by insertion."""
    cdef Py_ssize_t i, buckets = min(2 * count, MOST_BUCKETS)
    if count > CACHED_STEPS:
        buckets = FAR_BUCKETS
    cdef int32_t bucket, begin = 0, crowd = 0
    if count <= FEW_STEPS:
        insert_steps(steps, steps, count)
        return 0
    cdef int64_t least = bits_of(steps[0].time), most = least
    for i in range(count):
        least, most = min(least, bits_of(steps[i].time)), max(most, bits_of(steps[i].time))
    if least == most:
        return 0
    cdef Ruler ruler = ruler_over(least, most, buckets)
    memset(ends, 0, (buckets + 1) * sizeof(int32_t))
    for i in range(count):
        ends[1 + bucket_of(ruler, steps[i].time)] += 1
    for i in range(buckets):
        crowd = max(crowd, ends[i + 1])
        begin += ends[i + 1]
        ends[i + 1] = begin
    owner.spend(count)
    # The scatter would fault in every new page at once, which can keep Ctrl-C waiting for seconds.
    for i in range(count // PAGE_STEPS if count > CACHED_STEPS else 0):
        spare[i * PAGE_STEPS].time = 0
        owner.spend(2 * PAGE_STEPS)
    for i in range(count):
        bucket = bucket_of(ruler, steps[i].time)
        spare[ends[bucket]] = steps[i]
        ends[bucket] += 1
    owner.spend(count)
    if crowd > FEW_STEPS:
        begin = 0
        for i in range(buckets):
            if ends[i] - begin > FEW_STEPS:
                sort_steps(owner, spare + begin, steps, ends[i] - begin, ends + buckets + 1)
            begin = ends[i]
    insert_steps(spare, steps, count)
    return owner.spend(count)


cdef class Steps(Workspace):
    cdef int reserve(self, Py_ssize_t capacity) except -1:
        if capacity >= LAST_TURN:
            raise MemoryError("a sample may have at most 2 billion events")
        self.steps = <Step*>self.take(capacity, sizeof(Step))
        self.spare = <Step*>self.take(capacity, sizeof(Step))
        self.bucket_ends = <int32_t*>self.take(
            MOST_LEVELS * (min(2 * capacity, MOST_BUCKETS) + 1), sizeof(int32_t)
        )
        return 0

    cdef int sort(self) except -1 nogil:
        return sort_steps(self, self.steps, self.spare, self.length, self.bucket_ends)

    cdef Py_ssize_t settle_tie(self, Py_ssize_t first) except -1 nogil:
        """Give the sorted steps that tie with `first` its time, and order them by turn.

        Returns the first step that does not tie.
        """
        cdef Step* steps = self.steps
        cdef Py_ssize_t i, end = first + 1
        cdef double time = steps[first].time, latest = time * (1 + SAME_TIME)
        while end < self.length and steps[end].time <= latest:
            end += 1
        if end > first + 1:
            for i in range(first, end):
                steps[i].time = steps[i].turn  # the sort's key
            sort_steps(self, steps + first, self.spare + first, end - first, self.bucket_ends)
            for i in range(first, end):
                steps[i].time = time
        return end
