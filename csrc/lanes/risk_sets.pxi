# The partial likelihood. `table` has a row for each key: the hazard factors at risk in each stage.

cdef inline void order(Vector* low, Vector* high) noexcept nogil:
    low[0], high[0] = lesser(low[0], high[0]), greater(low[0], high[0])


cdef inline inlined finish_block(Vector* keys, bint unsorted) noexcept nogil:
    """Sort a block in registers. Unless it is `unsorted`, it rises and falls once."""
    cdef Vector[BLOCK] block
    cdef Py_ssize_t i
    for i in range(BLOCK):
        block[i] = keys[i]
    if unsorted:  # sort one half upwards and the other downwards
        for i in range(2):
            order(block + 2 * i, block + 2 * i + 1)
            order(block + 7 - 2 * i, block + 6 - 2 * i)
        for i in range(2):
            order(block + i, block + i + 2)
            order(block + 7 - i, block + 5 - i)
        order(block + 1, block + 2)
        order(block + 6, block + 5)
    for i in range(4):
        order(block + i, block + i + 4)
    for i in range(4):
        order(block + i + (i & 2), block + i + (i & 2) + 2)
    for i in range(4):
        order(block + 2 * i, block + 2 * i + 1)
    for i in range(BLOCK):
        keys[i] = block[i]


cdef apart sort_keys(Vector* keys, Py_ssize_t blocks) noexcept nogil:
    """Batcher's bitonic sort, whose comparisons do not depend on the data.

    The lesser key always goes first, so blocks past the last need not exist.
    """
    cdef Py_ssize_t block, i, distance, run = 1  # in blocks
    cdef Vector* low
    cdef Vector* high
    for block in range(blocks):
        finish_block(keys + block * BLOCK, True)
    while run < blocks:
        for block in range(run, blocks):
            if block & run:  # against its mirror image in the run before
                low, high = keys + (block ^ (2 * run - 1)) * BLOCK, keys + block * BLOCK
                for i in range(BLOCK):
                    order(low + i, high + BLOCK - 1 - i)
        distance = run // 2
        while distance:
            for block in range(distance, blocks):
                if block & distance:
                    low, high = keys + (block - distance) * BLOCK, keys + block * BLOCK
                    for i in range(BLOCK):
                        order(low + i, high + i)
            distance //= 2
        for block in range(blocks):
            finish_block(keys + block * BLOCK, False)
        run *= 2


cdef inline Bits has_tag(Vector key, uint64_t tag) noexcept nogil:
    return equal(tagged_one(as_bits(key) & tag), tagged_one(as_bits(each(0)) | tag))


cdef inline Vector tagged_one(Bits tag) noexcept nogil:
    """Not every instruction set can compare integers."""
    return as_vector(tag | as_bits(each(1)))


cdef inline Vector time_of(Vector key) noexcept nogil:
    return as_vector(as_bits(key) >> TAG_BITS << TAG_BITS)


cdef inline inlined count_stages(State* state, Py_ssize_t stages) noexcept nogil:
    """Tied events share the risk set before them all. A row that is no failure sums to 1."""
    cdef Vector[MOST_STAGES] systems, seen
    cdef Vector* row = state.table
    cdef Vector key, time, stage, leaving, entering, previous = each(0)
    cdef Bits close, tied, fails, moves_on, doubtful = less(state.keys[0], each(1e-290))
    cdef Bits failure_ties = less(previous, previous)
    cdef Bits failed_before = failure_ties, nearly = failure_ties
    cdef Py_ssize_t step, j
    for j in range(stages):
        systems[j] = seen[j] = each(0) if j else state.systems
    for step in range(state.length):
        key = state.keys[step]
        time, stage = time_of(key), tagged_one(as_bits(key) & <uint64_t>STAGE_BITS)
        fails, moves_on = has_tag(key, FAILS), has_tag(key, MOVES_ON)
        close = less(time * (1 - 2e-12), previous)
        if any_of(close):
            tied = equal(time, previous)
            nearly = close & ~tied | nearly & tied  # the tags may have decided if it is a tie
            doubtful |= nearly & fails
            failure_ties |= failed_before & tied & fails
            failed_before = failed_before & tied | fails
            for j in range(stages):
                seen[j] = pick(tied, seen[j], systems[j])
        else:
            failed_before, nearly = fails, close
            for j in range(stages):
                seen[j] = systems[j]
        previous, entering = time, each(0)
        for j in range(stages):
            row[j] = pick(fails, seen[j] * state.factor[j], each(j == 0))
            leaving = only(equal(stage, tagged_one(as_bits(each(0)) | <uint64_t>j)), each(1))
            systems[j] = systems[j] + entering - leaving if j else systems[j] - leaving
            entering = only(moves_on, leaving)
        row += stages
    state.alive &= ~doubtful
    state.untied = ~failure_ties
    if state.group.supremum:  # its curve takes a step for each failure
        state.alive &= state.untied


cdef apart count_at_risk(State* state) noexcept nogil:
    """Count those at risk at each key, and drop the blocks after the last failure."""
    cdef Py_ssize_t last = state.length - 1
    while last > 0 and not any_of(has_tag(state.keys[last], FAILS)):
        last -= 1
    state.length = (last // BLOCK + 1) * BLOCK
    if state.stages == 4:  # a constant keeps the counts in registers
        count_stages(state, 4)
    else:
        count_stages(state, state.stages)


cdef inline inlined sum_stages(State* state, Py_ssize_t stages) noexcept nogil:
    cdef Vector[MOST_STAGES] alpha, share, first
    cdef Vector[MOST_STAGES][MOST_STAGES] second
    cdef const Vector* row = state.table
    cdef const Vector* end = row + state.length * stages
    cdef Vector[BLOCK] inverse
    cdef Vector total, product = each(1), twos = each(0)
    cdef Py_ssize_t i, j, other
    for j in range(1, stages):
        alpha[j], first[j] = state.alpha[j], each(0)
        for other in range(1, j + 1):
            second[j][other] = each(0)
    while row < end:
        for i in range(BLOCK):  # in a loop of their own, the divisions overlap
            total = row[i * stages]
            for j in range(1, stages):
                total += alpha[j] * row[i * stages + j]
            product *= total
            inverse[i] = over(each(1), total)
        for i in range(BLOCK):
            for j in range(1, stages):
                share[j] = row[j] * inverse[i]
                first[j] += share[j]
                for other in range(1, j + 1):
                    second[j][other] += share[j] * share[other]
            row += stages
        twos += exponent_of(product)
        product = mantissa_of(product)
    state.value -= twos * 0.6931471805599453 + log_of(product)
    for j in range(1, stages):
        for other in range(1, j + 1):
            state.information[j - 1][other - 1] = -alpha[j] * (alpha[other] * second[j][other])
        state.information[j - 1][j - 1] += alpha[j] * first[j]
        state.gradient[j - 1] = state.count[j] - alpha[j] * first[j]


cdef apart evaluate_partial(State* state) noexcept nogil:
    if state.stages == 4:  # a constant keeps the sums in registers
        sum_stages(state, 4)
    elif state.stages == 3:
        sum_stages(state, 3)
    else:
        sum_stages(state, state.stages)
