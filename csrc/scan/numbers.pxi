# Cells as numbers.

cpdef enum Kind:  # bits; a cell with none is text
    NUMBER = 1
    MISSING = 2  # empty, NA or a dash
    DECIMAL = 4  # a number with the decimal mark
    GROUPED = 8  # a number with the other mark between its thousands
    PLUS = 16  # a number that a plus follows

cdef enum:
    MOST_DIGITS = 400

cdef double[23] POWERS_OF_TEN = [float(10 ** power) for power in range(<object>23)]


cdef bint spells(const uint8_t *at, Py_ssize_t length, const char *word) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        if word[i] == 0 or lower(at[i]) != <uint8_t>word[i]:
            return False
    return word[length] == 0


cdef bint is_missing(const uint8_t *at, Py_ssize_t length) noexcept nogil:
    return length <= 4 and (
        length == 0 or spells(at, length, "na") or spells(at, length, "n/a")
        or spells(at, length, "nan") or spells(at, length, "<na>") or spells(at, length, "null")
        or spells(at, length, "-") or spells(at, length, "--") or spells(at, length, ".")
        or spells(at, length, b"\xe2\x80\x93") or spells(at, length, b"\xe2\x80\x94")  # dashes
    )


cdef inline int parse(
    const uint8_t *at, const uint8_t *stop, uint8_t decimal, double *value
) noexcept nogil:
    """The Kind of a cell that is not empty; sets `value` if it is a number."""
    cdef char[MOST_DIGITS + 16] digits
    cdef uint8_t grouping = c"," if decimal == c"." else c"."
    cdef int kind = NUMBER, count = 0, group = 0, groups = 0, width, exponent = 0, power = 0
    cdef uint64_t whole = 0  # it wraps round only where it is not used
    cdef bint negative = at[0] == c"-", tiny
    if stop - at > MOST_DIGITS:
        return 0
    if (stop - 1)[0] == c"+":
        kind |= PLUS
        stop = before_blanks(at, stop - 1)
    at += negative or at[0] == c"+"
    while at < stop:
        if is_digit(at[0]):
            digits[count], whole = at[0], 10 * whole + (at[0] - c"0")
            count, group, at = count + 1, group + 1, at + 1
            continue
        width = 1 if at[0] in (grouping, c"'", c" ") else blank_width(at, stop) * (at[0] > c" ")
        if width == 0:
            break
        if not (group == 3 if groups else 1 <= group <= 3 and digits[0] != c"0"):
            return 0
        kind |= GROUPED * (at[0] == grouping)
        group, groups, at = 0, groups + 1, at + width
    if groups and group != 3:
        return 0
    if at < stop and at[0] == decimal:
        kind |= DECIMAL
        at += 1
        while at < stop and is_digit(at[0]):
            digits[count], whole = at[0], 10 * whole + (at[0] - c"0")
            count, exponent, at = count + 1, exponent - 1, at + 1
    if stop - at >= 2 and lower(at[0]) == c"e" and not groups:
        tiny = at[1] == c"-"
        at += 1 + (stop - at >= 3 and (tiny or at[1] == c"+"))
        while at < stop and is_digit(at[0]):
            power, at = min(10 * power + (at[0] - c"0"), 99999), at + 1
        exponent += -power if tiny else power
    if at != stop or count == 0:
        return 0
    if count <= 15 and -22 <= exponent <= 22:  # both operands are exact, so one rounding
        if exponent < 0:
            value[0] = <int64_t>whole / POWERS_OF_TEN[-exponent]
        else:
            value[0] = <int64_t>whole * POWERS_OF_TEN[exponent]
    else:  # written without a decimal mark, so that the C locale does not matter
        snprintf(digits + count, 16, "e%d", exponent)
        value[0] = strtod(digits, NULL)
    if negative:
        value[0] = -value[0]
    return kind


def numbers(bytes text, begin, end, uint8_t decimal):
    """Each cell's value, NaN if it is no number, and its Kind."""
    cdef Cells cells = view_cells(begin, end)
    arrays = np.empty(cells.count), np.empty(cells.count, np.uint8)
    cdef double *values = <double *>items_in(arrays[0], FLOAT64, cells.count)
    cdef uint8_t *kinds = <uint8_t *>items_in(arrays[1], UINT8, cells.count)
    cdef const uint8_t *at
    cdef const uint8_t *stop
    cdef const uint8_t *base = text
    cdef Py_ssize_t i
    with nogil:
        for i in range(cells.count):
            if i & BETWEEN_SIGNALS == BETWEEN_SIGNALS:
                check_signals()
            values[i], kinds[i] = NAN, 0
            at, stop = base + begin_of(&cells, i), base + end_of(&cells, i)
            if at < stop:
                kinds[i] = parse(at, stop, decimal, &values[i])
            if kinds[i] == 0 and is_missing(at, stop - at):
                kinds[i] = MISSING
    return arrays
