# How far the failures are from evenly spaced in a parametric model's own total time on test.

cdef struct Mark:
    double cumhaz  # first, so that compare_doubles orders marks
    double at_risk  # the change here in the rate of expected failures
    double finding  # and in that of the failures of blocks, which are spread evenly
    double failures  # that are complete here
    bint is_exact


cdef double sum_misfit(
    Mark* marks, Py_ssize_t count, double failures, bint is_pinned
) noexcept nogil:
    """The squares are weighted as Anderson and Darling's are, to notice the tails.

    Unless the level `is_pinned`, the expected failures are scaled to the observed total.
    """
    cdef Py_ssize_t i
    cdef double rise, even, apart, total = 0, squares = 0
    cdef double at_risk = 0, finding = 0, expected = 0, seen = 0
    qsort(marks, count, sizeof(Mark), compare_doubles)
    for i in range(count):
        total -= marks[i].at_risk * marks[i].cumhaz
    for i in range(count):
        rise = marks[i].cumhaz - (marks[i - 1].cumhaz if i else 0)
        expected, seen = expected + at_risk * rise, seen + finding * rise + marks[i].is_exact
        at_risk, finding = at_risk + marks[i].at_risk, finding + marks[i].finding
        if marks[i].failures:
            even = (seen - 0.5 * marks[i].is_exact) / failures
            apart = expected / (failures if is_pinned else total) - even
            even = min(max(even, 0.5 / failures), 1 - 0.5 / failures)
            squares += marks[i].failures * apart * apart / (even * (1 - even))
    return squares
