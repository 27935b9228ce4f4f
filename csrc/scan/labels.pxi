# Cells as labels: which are equal, and their order.

cdef enum:
    SHORT = 7  # bytes that fit into a key beside their count
    BLOCK = 32

cdef struct Label:
    uint64_t key
    int32_t begin
    int32_t length

cdef uint64_t MIXER = 0x9E3779B97F4A7C15ULL  # 2 ** 64 over the golden ratio


cdef inline bint same(
    const uint8_t *one, const uint8_t *other, Py_ssize_t length, bint any_case
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        if one[i] != other[i] and not (any_case and lower(one[i]) == lower(other[i])):
            return False
    return True


cdef inline uint64_t key_of(const uint8_t *at, Py_ssize_t length, bint any_case) noexcept nogil:
    """For a short cell its length and bytes, which identify it. For a long cell a hash."""
    cdef uint64_t key = length
    cdef Py_ssize_t i
    for i in range(length):
        key = key << 8 if length <= SHORT else (key ^ key >> 29) * MIXER
        key ^= lower(at[i]) if any_case else at[i]
    return key if length <= SHORT else key | <uint64_t>1 << 63


cdef inline uint64_t slot_of(uint64_t key, int bits) noexcept nogil:
    return (key ^ key >> 29) * MIXER >> (64 - bits)


def labels(bytes text, begin, end, bint any_case=False):
    """Number the distinct cells as they appear: each cell's code, and each code's first cell."""
    cdef Cells cells = view_cells(begin, end)
    cdef Py_ssize_t count = cells.count, distinct = 0, block, stop = 0, i, length
    cdef int bits = (3 * <object>count // 2 + 1).bit_length()
    arrays = np.empty(count, np.int32), np.empty(count, np.int32)
    cdef int32_t* codes = <int32_t*>items_in(arrays[0], INT32, count)
    cdef int32_t* first = <int32_t*>items_in(arrays[1], INT32, count)
    cdef Py_ssize_t slots = <Py_ssize_t>1 << bits
    scratch = np.zeros(slots, np.int32), np.empty(2 * count + 2, np.uint64)
    cdef int32_t* table = <int32_t*>items_in(scratch[0], INT32, slots)  # a code plus one, or 0
    cdef Label* known = <Label*>items_in(scratch[1], UINT64, 2 * count)  # by code
    cdef Label* label
    cdef const uint8_t *base = text
    cdef uint64_t[BLOCK] keys
    cdef uint64_t key, slot
    with nogil:
        while stop < count:
            block, stop = stop, min(stop + BLOCK, count)
            if block & BETWEEN_SIGNALS == 0:
                check_signals()
            # The table is too large for the cache, so fetch a block's slots together.
            for i in range(block, stop):
                keys[i - block] = key_of(base + begin_of(&cells, i), length_of(&cells, i), any_case)
                prefetch(&table[slot_of(keys[i - block], bits)])
            for i in range(block, stop):
                prefetch(known + max(table[slot_of(keys[i - block], bits)] - 1, 0))
            for i in range(block, stop):
                slot = table[slot_of(keys[i - block], bits)]
                if slot and length_of(&cells, i) > SHORT:
                    prefetch(base + known[slot - 1].begin)
            for i in range(block, stop):
                key, length = keys[i - block], length_of(&cells, i)
                slot = slot_of(key, bits)
                while table[slot]:
                    label = known + table[slot] - 1
                    if label.key == key and (length <= SHORT or (
                        label.length == length
                        and same(base + begin_of(&cells, i), base + label.begin, length, any_case)
                    )):
                        break
                    slot = (slot + 1) & (slots - 1)
                else:
                    first[distinct], known[distinct] = i, Label(key, begin_of(&cells, i), length)
                    distinct += 1
                    table[slot] = distinct
                codes[i] = table[slot] - 1
    return arrays[0], arrays[1][:distinct]


def leading(bytes text, begin, end):
    """Each cell's first eight bytes past those that all share, as a number that sorts alike."""
    cdef Cells cells = view_cells(begin, end)
    keys = np.zeros(cells.count, np.uint64)
    cdef uint64_t* view = <uint64_t*>items_in(keys, UINT64, cells.count)
    cdef const uint8_t *base = text
    cdef Py_ssize_t i, at, shared = len(text)
    with nogil:
        for i in range(cells.count):
            at, shared = 0, min(shared, length_of(&cells, i))
            while at < shared and base[begin_of(&cells, i) + at] == base[begin_of(&cells, 0) + at]:
                at += 1
            shared = at
        for i in range(cells.count):
            if i & BETWEEN_SIGNALS == BETWEEN_SIGNALS:
                check_signals()
            for at in range(begin_of(&cells, i) + shared, begin_of(&cells, i) + shared + 8):
                view[i] = view[i] << 8 | (base[at] if at < end_of(&cells, i) else 0)
    return keys
