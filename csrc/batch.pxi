# The loop over the samples of a 3-D array.

def fit_arrays(
    Likelihood model, const double[:, :, ::1] times, const int64_t[::1] sizes,
    const double[::1] ends,
):
    """Return (status, culprit, stages, psi, covariance, loglik, origin), a row a sample.

    A sample with fewer stages than the model can hold fills the leading part of its row.
    """
    cdef Py_ssize_t sample, row, size, samples = times.shape[0], columns = times.shape[2]
    cdef Py_ssize_t most = model.own + model.load_size(model.width - 1)
    cdef Workspace workspace = Workspace()
    cdef Events events
    cdef Place place
    cdef const double* end_values = NULL
    if ends is not None:
        end_values = &ends[0]
    allocate_events(workspace, &events, times.shape[1], times.shape[1] * (columns + 1))
    results = (
        np.zeros(samples, np.int32), np.zeros(samples, np.int32), np.zeros(samples, np.int32),
        np.full((samples, most), np.nan), np.full((samples, most, most), np.nan),
        np.full(samples, np.nan), np.ones(samples),
    )
    cdef int32_t[::1] status = results[0], culprit = results[1], stages = results[2]
    cdef double[:, ::1] psi = results[3]
    cdef double[:, :, ::1] covariance = results[4]
    cdef double[::1] loglik = results[5], origin = results[6]
    with nogil:
        for sample in range(samples):
            if read_rows(
                &times[sample, 0, 0], columns, &sizes[0], sizes.shape[0] > 1, end_values,
                &events, &place,
            ) or events.stages >= model.width:
                status[sample] = BAD_ROWS
                continue
            status[sample] = model.estimate(&events, NULL)
            stages[sample] = events.stages
            if status[sample] != FOUND:
                culprit[sample] = model.culprit
                continue
            size = model.size()
            for row in range(size):
                psi[sample, row] = model.psi[row]
                copy(&covariance[sample, row, 0], model.covariance + row * size, size)
            loglik[sample], origin[sample] = model.loglik, model.origin
    return results
