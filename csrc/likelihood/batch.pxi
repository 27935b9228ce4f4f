# The loop over the samples of a 3-D array.

cpdef enum Caveat:
    HAS_TIES = 1  # within a system
    CUTS_OFF = 2  # systems have unequal numbers of events, and some end with survivors
    MAY_BE_ROUNDED = 4

cdef enum:
    TIE_BUCKET_BITS = 9

cdef double ROUNDED_TIES = checks.ROUNDED_TIES


cdef int32_t caveats_of(const Events* events) noexcept nogil:
    """Equal times share a bucket, so the pairs within buckets bound the pairs that are tied."""
    cdef int32_t[1 << TIE_BUCKET_BITS] buckets
    cdef Py_ssize_t i, size = events.start[events.systems]
    cdef int64_t pairs = 0, failures = 0
    cdef uint64_t bits
    cdef bint survivors = False
    memset(buckets, 0, sizeof(buckets))
    for i in range(size):
        if events.failed[i]:
            memcpy(&bits, events.time + i, sizeof(double))
            bits = (bits * 0x9E3779B97F4A7C15ULL) >> (64 - TIE_BUCKET_BITS)  # Fibonacci hashing
            pairs += buckets[bits]
            buckets[bits] += 1
            failures += 1
    for i in range(events.systems if size < events.systems * events.stages else 0):
        survivors |= events.risk[events.start[i + 1] - 1] > 1
    return (
        HAS_TIES * events.tied
        | CUTS_OFF * survivors
        | MAY_BE_ROUNDED * (2 * pairs > ROUNDED_TIES * failures * sqrt(failures))
    )


def fit_arrays(Likelihood model, times, sizes, ends):
    """Return (status, culprit, stages, (loglik, origin, psi, covariance), caveats), by sample.

    psi and covariance run on from one fitted sample to the next. A failed fit has 0 stages.
    """
    cdef Py_ssize_t sample, size, samples, systems, columns
    samples, systems, columns = times.shape
    cdef Py_ssize_t most = model.own + model.load.size(model.load.width - 1)
    cdef const double* rows = doubles_in(times, samples * systems * columns)
    cdef const double* end_values = doubles_in(ends, systems)
    cdef Span each = span_of(sizes, INT64)
    if each.size not in (1, systems):
        raise ValueError("expected one size, or one for each system")
    cdef Workspace workspace = Workspace()
    cdef Events events
    cdef Place place
    allocate_events(workspace, &events, systems, systems * (columns + 1))
    results = (
        np.zeros(samples, np.int32), np.zeros(samples, np.int32), np.zeros(samples, np.int32),
        np.full(samples, np.nan), np.ones(samples),
    )
    cdef int32_t* status = <int32_t*>items_in(results[0], INT32, samples)
    cdef int32_t* culprit = <int32_t*>items_in(results[1], INT32, samples)
    cdef int32_t* stages = <int32_t*>items_in(results[2], INT32, samples)
    cdef double* loglik = doubles_in(results[3], samples)
    cdef double* origin = doubles_in(results[4], samples)
    flags = np.zeros(samples, np.int32)
    cdef int32_t* caveats = <int32_t*>items_in(flags, INT32, samples)
    cdef double* psi = workspace.doubles(samples * most)
    cdef double* covariance = workspace.doubles(samples * most * most)
    cdef Py_ssize_t values = 0, squares = 0
    with nogil:
        for sample in range(samples):
            if read_rows(
                rows + sample * systems * columns, columns, <int64_t*>each.data, each.size > 1,
                end_values, &events, &place,
            ) or not has_room(model, &events):
                status[sample] = BAD_ROWS
                continue
            status[sample] = model.estimate(&events, NULL)
            if status[sample] != FOUND:
                culprit[sample] = model.culprit
                continue
            size = model.size()
            copy(psi + values, model.psi, size)
            copy(covariance + squares, model.covariance, size * size)
            values, squares = values + size, squares + size * size
            stages[sample], caveats[sample] = events.stages, caveats_of(&events)
            loglik[sample], origin[sample] = model.loglik, model.origin
    estimates = *results[3:], as_array(psi, values), as_array(covariance, squares)
    return *results[:3], estimates, flags
