# Pool-adjacent-violators.

cdef struct Pool:
    double count
    double exposure
    Py_ssize_t end


cdef void pool_rates(
    const double* count, const double* exposure, double* rate, Py_ssize_t size, Pool* pools
) noexcept nogil:
    """The rising rates that fit count / exposure best. `pools` has room for size + 1.

    Comparing cross products needs no division, and admits an exposure of 0.
    Invariant: the rates of pools 1 to top rise; pool 0 is a floor that nothing merges with.
    """
    cdef Py_ssize_t i = 0, j, top = 0
    cdef double pooled_count, pooled_exposure, value
    pools[0] = Pool(NAN, NAN, 0)
    while i < size:
        pooled_count, pooled_exposure = count[i], exposure[i]
        i += 1
        while i < size and count[i] * pooled_exposure <= pooled_count * exposure[i]:
            pooled_count += count[i]
            pooled_exposure += exposure[i]
            i += 1
        while pooled_count * pools[top].exposure <= pools[top].count * pooled_exposure:
            pooled_count += pools[top].count
            pooled_exposure += pools[top].exposure
            top -= 1
        top += 1
        pools[top] = Pool(pooled_count, pooled_exposure, i)
    for j in range(1, top + 1):
        value = pools[j].count / pools[j].exposure
        for i in range(pools[j - 1].end, pools[j].end):
            rate[i] = value


def rising_rates(count, exposure):
    cdef Span counts = span_of(count, FLOAT64)
    cdef const double* exposures = <double*>items_in(exposure, FLOAT64, counts.size)
    cdef Workspace workspace = Workspace()
    cdef Pool* pools = <Pool*>workspace.take(counts.size + 1, sizeof(Pool))
    rates = np.empty(counts.size)
    cdef double* rate = doubles_in(rates, counts.size)
    with nogil:
        pool_rates(<double*>counts.data, exposures, rate, counts.size, pools)
    return rates
