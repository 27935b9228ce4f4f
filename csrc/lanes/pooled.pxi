# The draw of `PooledSource` in each lane. Its keys come in order, with their risk sets.

cdef inline Bits next_words(Bits* state) noexcept nogil:
    cdef Bits word = state[0] + state[1] + state[3]
    state[0], state[1] = state[1] ^ state[1] >> 11, state[2] + (state[2] << 3)
    state[2], state[3] = (state[2] << 24 | state[2] >> 40) + word, state[3] + 1
    return word


cdef inline Vector uniform_of(Bits half) noexcept nogil:
    """(half + 0.5) / 2 ** 32, which is exact as the mantissa of 2 ** 20."""
    return as_vector(half | as_bits(each(2.0 ** 20))) - (2.0 ** 20 - 2.0 ** -33)


cdef inline inlined draw_stages(State* state, Py_ssize_t stages) noexcept nogil:
    """Until the times are summed, the keys hold the mean gaps, and `curve` the logs' parts."""
    cdef Vector[MOST_STAGES] systems, rate, factor, summed
    cdef Bits[SEED_WORDS] stream
    cdef const Group* group = state.group
    cdef Vector* row = state.table
    cdef Vector* keys = state.keys
    cdef Vector* power = <Vector*>group.curve
    cdef Vector* rest = power + state.length
    cdef Vector mark, within, before, leaving, entering, time = each(0)
    cdef Bits word
    cdef Py_ssize_t step, j, lane, count = group.events[0].start[group.events[0].systems]
    for j in range(SEED_WORDS):
        for lane in range(WIDTH):
            (<uint64_t*>(stream + j))[lane] = group.seeds[lane][j]
    for j in range(stages):
        systems[j] = each(0) if j else each(group.events[0].systems)
        rate[j], factor[j] = each(group.rate[j]), state.factor[j]
    for step in range(count):
        word = next_words(stream)
        for j in range(stages):
            summed[j] = summed[j - 1] + systems[j] * rate[j] if j else systems[j] * rate[j]
            row[j] = systems[j] * factor[j]
        keys[step], power[step] = over(each(1), summed[stages - 1]), as_vector(word)
        mark, before = uniform_of(word << 32 >> 32) * summed[stages - 1], each(0)
        for j in range(stages):
            within = only(less(mark, summed[j]), each(1)) if j < stages - 1 else each(1)
            leaving = within - before if j else within
            systems[j] = systems[j] + entering - leaving if j else systems[j] - leaving
            entering, before = leaving, within
        row += stages
    for step in range(count):  # the steps of short loops overlap
        power[step] = split_log(uniform_of(as_bits(power[step]) >> 32), rest + step)
    for step in range(count):
        time -= (power[step] + twice_artanh(rest[step])) * keys[step]
        keys[step] = as_vector(as_bits(time_of(time)) | <uint64_t>FAILS)
    for j in range((state.length - count) * stages):
        row[j] = each(j % stages == 0)


cdef apart draw_keys(State* state) noexcept nogil:
    if state.stages == 4:  # a constant keeps the counts in registers
        draw_stages(state, 4)
    elif state.stages == 3:
        draw_stages(state, 3)
    else:
        draw_stages(state, state.stages)
