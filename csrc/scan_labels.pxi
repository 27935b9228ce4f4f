# Cells as labels: which are equal, and their order.

cdef extern from "platform.h" nogil:
    void prefetch "SOSC_PREFETCH"(const void* address)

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
    """A short cell's length and bytes, which spares a look at the text; a long cell's hash."""
    cdef uint64_t key = length
    cdef Py_ssize_t i
    for i in range(length):
        key = key << 8 if length <= SHORT else (key ^ key >> 29) * MIXER
        key ^= lower(at[i]) if any_case else at[i]
    return key if length <= SHORT else key | <uint64_t>1 << 63


cdef inline uint64_t slot_of(uint64_t key, int bits) noexcept nogil:
    return (key ^ key >> 29) * MIXER >> (64 - bits)


def labels(bytes text, const int32_t[:] begin, const int32_t[:] end, bint any_case=False):
    """Number the distinct cells as they appear: each cell's code, and each code's first cell."""
    cdef Py_ssize_t count = begin.shape[0], distinct = 0, block, stop = 0, i, length
    cdef int bits = (3 * <object>count // 2 + 1).bit_length()
    arrays = np.empty(count, np.int32), np.empty(count, np.int32)
    cdef int32_t[::1] codes = arrays[0], first = arrays[1]
    cdef int32_t[::1] table = np.zeros(<size_t>1 << bits, np.int32)  # a code plus one, or 0
    cdef uint64_t[::1] memory = np.empty(2 * count + 1, np.uint64)
    cdef Label* known = <Label*>&memory[0]  # by code
    cdef Label* label
    cdef const uint8_t *base = text
    cdef uint64_t[BLOCK] keys
    cdef uint64_t key, slot
    with nogil:
        while stop < count:
            block, stop = stop, min(stop + BLOCK, count)
            if block & BETWEEN_SIGNALS == 0:
                check_signals()
            # The table is too large for the cache, so a block's misses are made to overlap.
            for i in range(block, stop):
                keys[i - block] = key_of(base + begin[i], end[i] - begin[i], any_case)
                prefetch(&table[slot_of(keys[i - block], bits)])
            for i in range(block, stop):
                prefetch(known + max(table[slot_of(keys[i - block], bits)] - 1, 0))
            for i in range(block, stop):
                slot = table[slot_of(keys[i - block], bits)]
                if slot and end[i] - begin[i] > SHORT:
                    prefetch(base + known[slot - 1].begin)
            for i in range(block, stop):
                key, length = keys[i - block], end[i] - begin[i]
                slot = slot_of(key, bits)
                while table[slot]:
                    label = known + table[slot] - 1
                    if label.key == key and (length <= SHORT or (
                        label.length == length
                        and same(base + begin[i], base + label.begin, length, any_case)
                    )):
                        break
                    slot = (slot + 1) & (table.shape[0] - 1)
                else:
                    first[distinct], known[distinct] = i, Label(key, begin[i], length)
                    distinct += 1
                    table[slot] = distinct
                codes[i] = table[slot] - 1
    return arrays[0], arrays[1][:distinct]


def leading(bytes text, const int32_t[:] begin, const int32_t[:] end):
    """Each cell's first eight bytes past those that all share, as a number that sorts alike."""
    keys = np.zeros(begin.shape[0], np.uint64)
    cdef uint64_t[::1] view = keys
    cdef const uint8_t *base = text
    cdef Py_ssize_t i, at, shared = len(text)
    with nogil:
        for i in range(begin.shape[0]):
            at, shared = 0, min(shared, end[i] - begin[i])
            while at < shared and base[begin[i] + at] == base[begin[0] + at]:
                at += 1
            shared = at
        for i in range(begin.shape[0]):
            if i & BETWEEN_SIGNALS == BETWEEN_SIGNALS:
                check_signals()
            for at in range(begin[i] + shared, begin[i] + shared + 8):
                view[i] = view[i] << 8 | (base[at] if at < end[i] else 0)
    return keys
