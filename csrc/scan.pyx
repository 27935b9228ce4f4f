"""UTF-8 text as cells, and cells as numbers or labels, with no Python object for each.

A cell is the bytes text[begin:end], without its quotes and the blanks around it.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod


cpdef enum Kind:  # bits; a cell with none is text
    NUMBER = 1
    MISSING = 2  # empty, NA or a dash
    DECIMAL = 4  # a number with the decimal mark
    GROUPED = 8  # a number with the other mark between its thousands
    PLUS = 16  # a number that a plus follows

cdef enum:
    MOST_DIGITS = 400
    BETWEEN_SIGNALS = 0xFFFF
    SHORT = 7  # bytes that fit into a key beside their count

cdef uint64_t MIXER = 0x9E3779B97F4A7C15ULL  # 2 ** 64 over the golden ratio
cdef double[23] POWERS_OF_TEN = [float(10 ** power) for power in range(<object>23)]


cdef int check_signals() except -1 with gil:
    return PyErr_CheckSignals()


cdef inline bint ends_line(uint8_t byte) noexcept nogil:
    return byte == c"\n" or byte == c"\r"


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline uint8_t lower(uint8_t byte) noexcept nogil:
    return byte + 32 if c"A" <= byte <= c"Z" else byte


cdef inline int blank_width(const uint8_t *at, const uint8_t *stop) noexcept nogil:
    """The bytes of the control character or the plain, no-break or thin space here, or 0."""
    if at[0] <= c" ":
        return 1
    if at[0] == 0xC2 and stop - at >= 2 and at[1] == 0xA0:
        return 2
    if at[0] == 0xE2 and stop - at >= 3 and at[1] == 0x80 and at[2] in (0x89, 0xAF):
        return 3
    return 0


cdef inline const uint8_t *after_blanks(const uint8_t *at, const uint8_t *stop) noexcept nogil:
    while at < stop and blank_width(at, stop):
        at += blank_width(at, stop)
    return at


cdef inline const uint8_t *before_blanks(const uint8_t *at, const uint8_t *stop) noexcept nogil:
    while at < stop:
        if (stop - 1)[0] <= c" ":
            stop -= 1
        elif (stop - 1)[0] < 0x80:
            break
        elif stop - at >= 2 and blank_width(stop - 2, stop) == 2:
            stop -= 2
        elif stop - at >= 3 and blank_width(stop - 3, stop) == 3:
            stop -= 3
        else:
            break
    return stop


def split(bytes text, uint8_t delimiter, Py_ssize_t skip, Py_ssize_t most_cells):
    """The cells after `skip` lines. A space as the delimiter stands for any run of blanks.

    Rows without content and empty cells at the end of a row are left out. Returns each cell's
    begin and end; each row's first cell, with one more for the end, and its line; the line of a
    quote that never closes, or 0; and that of a quoted cell that seems to hold whole rows, or 0.
    It stops early at such an open quote, and once it has more than `most_cells` cells.
    """
    cdef Py_ssize_t room = min(len(text), most_cells) + 2
    arrays = [np.empty(room, np.int32) for _ in range(4)]
    cdef int32_t[::1] begin = arrays[0], end = arrays[1], first = arrays[2], lines = arrays[3]
    cdef const uint8_t *base = text  # bytes end in a NUL, so looking one past the end is safe
    cdef const uint8_t *stop = base + len(text)
    cdef const uint8_t *at = base
    cdef const uint8_t *opened
    cdef const uint8_t *closed
    cdef const uint8_t *rest
    cdef Py_ssize_t cells = 0, filled = 0, rows = 0, inside, seen = 0
    cdef int32_t line = 1, quote_line, open_quote = 0, swallowing = 0
    cdef uint8_t other = c"\t" if delimiter == c" " else delimiter
    with nogil:
        while at < stop and line <= skip:
            line += at[0] == c"\n" or (at[0] == c"\r" and at[1] != c"\n")
            at += 1
        first[0], lines[0] = 0, line
        while at <= stop and cells <= most_cells:
            seen += 1
            if seen & BETWEEN_SIGNALS == 0:
                check_signals()
            while at[0] == c" " or (at[0] == c"\t" and delimiter != c"\t"):
                at += 1
            opened, closed, quote_line, inside = at, NULL, line, 0
            if at[0] == c'"':
                at += 1
                while at < stop and (at[0] != c'"' or at[1] == c'"'):
                    line += at[0] == c"\n" or (at[0] == c"\r" and at[1] != c"\n")
                    inside += at[0] == delimiter
                    at += 1 + (at[0] == c'"')
                if at == stop:
                    open_quote = quote_line
                    break
                closed = at
                at += 1
            rest = at
            while at < stop and at[0] != delimiter and at[0] != other and not ends_line(at[0]):
                at += 1
            if closed != NULL and after_blanks(rest, at) == at:
                opened += 1
                if line > quote_line and not swallowing and inside >= max(cells - first[rows], 1):
                    swallowing = quote_line
            elif line > quote_line:  # what seemed to close the quote belongs to another cell
                open_quote = quote_line
                break
            else:
                closed = at
            opened = after_blanks(opened, closed)
            closed = before_blanks(opened, closed)
            begin[cells], end[cells] = opened - base, closed - base
            cells += 1
            if opened < closed:
                filled = cells
            if at == stop or ends_line(at[0]):
                at += at[0] == c"\r" and at[1] == c"\n"
                line += 1
                rows += filled > first[rows]
                cells = filled
                first[rows], lines[rows] = cells, line
            at += 1
    return (
        arrays[0][:cells], arrays[1][:cells], arrays[2][:rows + 1], arrays[3][:rows],
        open_quote, swallowing,
    )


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


def numbers(bytes text, const int32_t[:] begin, const int32_t[:] end, uint8_t decimal):
    """Each cell's value, NaN if it is no number, and its Kind."""
    arrays = np.empty(begin.shape[0]), np.empty(begin.shape[0], np.uint8)
    cdef double[::1] values = arrays[0]
    cdef uint8_t[::1] kinds = arrays[1]
    cdef const uint8_t *base = text
    cdef Py_ssize_t i
    with nogil:
        for i in range(begin.shape[0]):
            if i & BETWEEN_SIGNALS == BETWEEN_SIGNALS:
                check_signals()
            values[i], kinds[i] = NAN, 0
            if begin[i] < end[i]:
                kinds[i] = parse(base + begin[i], base + end[i], decimal, &values[i])
            if kinds[i] == 0 and is_missing(base + begin[i], end[i] - begin[i]):
                kinds[i] = MISSING
    return arrays


cdef inline bint same(
    const uint8_t *one, const uint8_t *other, Py_ssize_t length, bint any_case
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        if one[i] != other[i] and not (any_case and lower(one[i]) == lower(other[i])):
            return False
    return True


cdef inline uint64_t key_of(const uint8_t *at, Py_ssize_t length, bint any_case) noexcept nogil:
    """A short cell's length and bytes, which spares a look at the text; a long cell's hash."""
    cdef uint64_t key = length
    cdef Py_ssize_t i
    for i in range(length):
        key = key << 8 if length <= SHORT else (key ^ key >> 29) * MIXER
        key ^= lower(at[i]) if any_case else at[i]
    return key if length <= SHORT else key | <uint64_t>1 << 63


def labels(bytes text, const int32_t[:] begin, const int32_t[:] end, bint any_case=False):
    """Number the distinct cells as they appear: each cell's code, and each code's first cell."""
    cdef Py_ssize_t count = begin.shape[0], distinct = 0, i, code, length
    cdef int bits = (3 * <object>count // 2 + 1).bit_length()
    arrays = np.empty(count, np.int32), np.empty(count, np.int32)
    cdef int32_t[::1] codes = arrays[0], first = arrays[1]
    cdef int32_t[::1] table = np.zeros(<size_t>1 << bits, np.int32)  # a code plus one, or 0
    cdef uint64_t[::1] keys = np.empty(count, np.uint64)  # by code
    cdef const uint8_t *base = text
    cdef uint64_t key, slot
    with nogil:
        for i in range(count):
            if i & BETWEEN_SIGNALS == BETWEEN_SIGNALS:
                check_signals()
            length = end[i] - begin[i]
            key = key_of(base + begin[i], length, any_case)
            slot = (key ^ key >> 29) * MIXER >> (64 - bits)
            while table[slot]:
                code = table[slot] - 1
                if keys[code] == key and (length <= SHORT or (
                    end[first[code]] - begin[first[code]] == length
                    and same(base + begin[i], base + begin[first[code]], length, any_case)
                )):
                    break
                slot = (slot + 1) & (table.shape[0] - 1)
            else:
                first[distinct], keys[distinct] = i, key
                distinct += 1
                table[slot] = distinct
            codes[i] = table[slot] - 1
    return arrays[0], arrays[1][:distinct]
