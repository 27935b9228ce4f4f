# The loop over the samples of a 3-D array.

def fit_arrays(Likelihood model, times, sizes, ends):
    """Return (status, culprit, stages, (loglik, origin, psi, covariance)), a value a sample.

    The last two run on from one fitted sample to the next. `stages` is 0 where the fit failed.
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
            stages[sample] = events.stages
            loglik[sample], origin[sample] = model.loglik, model.origin
    return *results[:3], (*results[3:], as_array(psi, values), as_array(covariance, squares))
