# A load's values by a system's size and stage, which Python gives for the states that samples have.
#
# Systems may have 1e9 components and as many sizes as there are systems, so no full table would
# fit. Each size has a row as long as its systems need, and a hash table finds that row.

@cython.final
cdef class SizeTable:
    """`want` each state of a sample, then `fill`, and only then read. Rows stay for later samples.

    `by_size` is a `SizeFunction` of the rule.
    """

    def __cinit__(self, by_size):
        self.function, self.is_equal_share = by_size

    def __dealloc__(self):
        free(self.slots)
        free(self.asked)
        free(self.values)

    cdef int add_row(self, int64_t size, Py_ssize_t stage) except -1 nogil:
        """A size's new row is at least twice as long as its last, so that few are ever made."""
        if 2 * self.row_count >= self.slot_count:
            self.make_room()
        cdef SizeRow* row = self.slot_of(size)
        row[0] = SizeRow(size, self.length, max(stage + 1, 2 * row.length))
        self.asked[self.asked_count] = row[0]
        self.length += row.length
        self.row_count += 1
        self.asked_count += 1
        return 0

    cdef int make_room(self) except -1 nogil:
        cdef Py_ssize_t i, old_count = self.slot_count, count = max(4 * old_count, 32)
        cdef SizeRow* old = self.slots
        self.asked = <SizeRow*>resized(self.asked, count // 2 * sizeof(SizeRow))
        self.slots = <SizeRow*>resized(NULL, count * sizeof(SizeRow))
        memset(self.slots, 0, count * sizeof(SizeRow))
        self.slot_count = count
        for i in range(old_count):
            if old[i].length:
                self.slot_of(old[i].size)[0] = old[i]
        free(old)
        return 0

    cdef int ask(self) except -1:
        """Get the values of all new rows in one call."""
        cdef Py_ssize_t i, stage, place = 0, first = self.asked[0].first
        cdef Py_ssize_t count = self.length - first
        sizes, stages = np.empty(count, np.int64), np.empty(count, np.int64)
        cdef int64_t* size_at = <int64_t*>items_in(sizes, INT64, count)
        cdef int64_t* stage_at = <int64_t*>items_in(stages, INT64, count)
        for i in range(self.asked_count):
            for stage in range(self.asked[i].length):
                size_at[place], stage_at[place] = self.asked[i].size, stage
                place += 1
        values = self.function(sizes, stages)
        self.values = <double*>resized(self.values, self.length * sizeof(double))
        copy(self.values + first, <double*>items_in(values, FLOAT64, count), count)
        self.asked_count = 0
        return 0


cdef void* resized(void* block, size_t size) except NULL nogil:
    block = realloc(block, size)
    if block == NULL:
        with gil:
            raise MemoryError()
    return block
