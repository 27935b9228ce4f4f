# The loop over the samples of a 3-D array.

def fit_arrays(
    Likelihood model, const double[:, :, ::1] times, const int64_t[::1] sizes, ends
):
    """Return (status, culprit, stages, (loglik, origin, psi, covariance)), a value a sample.

    The last two run on from one fitted sample to the next. `stages` is 0 where the fit failed.
    """
    cdef Py_ssize_t sample, size, samples = times.shape[0], columns = times.shape[2]
    cdef Py_ssize_t most = model.own + model.load_size(model.width - 1)
    cdef Workspace workspace = Workspace()
    cdef Events events
    cdef Place place
    cdef const double* end_values = doubles_in(ends)
    allocate_events(workspace, &events, times.shape[1], times.shape[1] * (columns + 1))
    results = (
        np.zeros(samples, np.int32), np.zeros(samples, np.int32), np.zeros(samples, np.int32),
        np.full(samples, np.nan), np.ones(samples),
    )
    cdef int32_t[::1] status = results[0], culprit = results[1], stages = results[2]
    cdef double[::1] loglik = results[3], origin = results[4]
    cdef double* psi = workspace.doubles(samples * most)
    cdef double* covariance = workspace.doubles(samples * most * most)
    cdef Py_ssize_t values = 0, squares = 0
    with nogil:
        for sample in range(samples):
            if read_rows(
                &times[sample, 0, 0], columns, &sizes[0], sizes.shape[0] > 1, end_values,
                &events, &place,
            ) or events.stages >= model.width:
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
