# A family written in Python. It takes the GIL once an evaluation.

cdef int copy_part(part, tuple shape, double* target, Py_ssize_t stride) except -1:
    """Copy an array of that shape, with its rows `stride` apart."""
    values = np.ascontiguousarray(part, np.float64)
    if values.shape != shape:
        raise ValueError(f"a family gave an array of shape {values.shape}, not {shape}")
    cdef Py_ssize_t i, rows = shape[0], width = values.size // max(rows, 1)
    cdef const double* source = doubles_in(values, rows * width)
    for i in range(rows):
        copy(target + i * stride, source + i * width, width)
    return 0


@cython.final
cdef class CalledFormulas(Formulas):
    """`family` has `size`, `start`, `derivatives` and `time_of`: the stub gives their forms."""

    cdef object family

    def __cinit__(self, family, double limit=0):
        self.limit = limit
        self.family, self.size, self.batch = family, family.size, 0x7FFFFFFF
        if self.size < 1:
            raise ValueError("a family needs a parameter")

    cdef int start(self, Stops stops, double* theta) except -1 nogil:
        with gil:
            guess = self.family.start(
                as_array(stops.time, stops.count), as_array(stops.failures, stops.count),
                stops.origin,
            )
            return copy_part(guess, (self.size,), theta, 1)

    cdef int fill(
        self, const double* theta, Times times, double* cumhaz, double* log_hazard
    ) except -1 nogil:
        cdef Py_ssize_t part, size = self.size
        cdef double* target
        with gil:
            with np.errstate(all="ignore"):  # the search tries impossible values
                parts = self.family.derivatives(
                    as_array(theta, size), as_array(times.time, times.count), times.origin
                )
            for part in range(6):
                target = cumhaz if part < 3 else log_hazard
                target += 0 if part % 3 == 0 else 1 if part % 3 == 1 else 1 + size
                shape = (times.count, size, size)[: 1 + part % 3]
                copy_part(parts[part], shape, target, self.row_size())
        return 0

    cdef int invert(
        self, const double* theta, double origin, double* values, Py_ssize_t count
    ) except -1 nogil:
        with gil:
            times = self.family.time_of(as_array(theta, self.size), as_array(values, count), origin)
            return copy_part(times, (count,), values, 1)
