# The empirical estimate and its Mann-Whitney (DeLong) variance, for all t in one pass.
#
# A value's place is the number of the other sample's values above it, a tie counting one half.
# It is the same for every t that the value survives, so running moments of the places suffice.

cdef struct Places:
    double count
    double total
    double squares  # about the mean


cdef inline void add_places(Places* places, double place, double count) noexcept nogil:
    cdef double gap
    if places.count > 0 and count > 0:
        gap = place - places.total / places.count
        places.squares += gap * gap * places.count * count / (places.count + count)
    places.count += count
    places.total += place * count


cdef inline bint later(double time, double than) noexcept nogil:
    return time - than > SAME_TIME * fabs(time)


def count_pairs(const double[::1] x, const double[::1] y, const double[::1] t):
    """Return the estimate, its variance and the survivors of x and of y, a value for each t.

    The estimate is NaN unless both samples have a survivor, the variance unless both have two.
    """
    results = (
        np.full(t.shape[0], np.nan), np.full(t.shape[0], np.nan),
        np.empty(t.shape[0], np.int64), np.empty(t.shape[0], np.int64),
    )
    cdef double[::1] estimate = results[0], variance = results[1]
    cdef int64_t[::1] survivors_x = results[2], survivors_y = results[3]
    cdef Workspace space = Workspace()
    cdef Places of_x = Places(0, 0, 0), of_y = Places(0, 0, 0)
    cdef Py_ssize_t k, i = x.shape[0], j = y.shape[0], tied_x, tied_y
    cdef double top, n, m
    with nogil:
        for k in range(t.shape[0] - 1, -1, -1):
            while i > 0 or j > 0:
                top = max(x[i - 1] if i else -INFINITY, y[j - 1] if j else -INFINITY)
                if not later(top, t[k]):
                    break
                tied_x = tied_y = 0
                while i > 0 and not later(top, x[i - 1]):
                    i, tied_x = i - 1, tied_x + 1
                while j > 0 and not later(top, y[j - 1]):
                    j, tied_y = j - 1, tied_y + 1
                n, m = of_x.count, of_y.count
                add_places(&of_x, m + 0.5 * tied_y, tied_x)
                add_places(&of_y, n + 0.5 * tied_x, tied_y)
                space.spend(2 + tied_x + tied_y)
            n, m = of_x.count, of_y.count
            survivors_x[k], survivors_y[k] = <int64_t>n, <int64_t>m
            if n > 0 and m > 0:
                estimate[k] = of_y.total / (of_x.total + of_y.total)
            if n > 1 and m > 1:
                variance[k] = of_x.squares / (n * (n - 1) * m * m)
                variance[k] += of_y.squares / (m * (m - 1) * n * n)
            space.spend(2)
    return results
