# A stream that can be wound to any place: Steele, Lea and Flood's SplitMix64.
#
# A draw that is repeated under other parameters must give each system the same numbers, however
# many the systems before it used.

cdef uint64_t STRIDE = 0x9E3779B97F4A7C15ULL


cdef inline uint64_t mixed(uint64_t bits) noexcept nogil:
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline uint64_t branch(uint64_t seed, uint64_t key) noexcept nogil:
    return mixed(seed + (key + 1) * STRIDE)


cdef uint64_t next_bits(void* state) noexcept nogil:
    cdef uint64_t* place = <uint64_t*>state
    place[0] += STRIDE
    return mixed(place[0])


cdef uint32_t next_half(void* state) noexcept nogil:
    return next_bits(state) >> 32


cdef double next_uniform(void* state) noexcept nogil:
    return (next_bits(state) >> 11) / 9007199254740992.0


cdef inline void wind(Source source, uint64_t owner, uint64_t use) noexcept nogil:
    """To the numbers that a system or a cohort has for one use. Only a replay winds."""
    if source.replays:
        source.place = branch(source.replayed + use * 0xD1B54A32D192ED03ULL, owner)
