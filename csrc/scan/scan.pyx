"""UTF-8 text as cells, and cells as numbers or labels, with no Python object for each.

A cell is the bytes text[begin:end], without its quotes and the blanks around it.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

from sosc._kernels.base cimport FLOAT64, INT32, UINT8, UINT64, Column, column_of, items_in
from sosc._kernels.vectors cimport prefetch

import numpy as np

cdef enum:
    BETWEEN_SIGNALS = 0xFFFF

cdef struct Cells:
    Column begin
    Column end
    Py_ssize_t count


cdef Cells view_cells(begin, end) except *:
    cdef Cells cells
    cells.begin, cells.end = column_of(begin, INT32), column_of(end, INT32)
    cells.count = cells.begin.size
    if cells.end.size != cells.count:
        raise ValueError("expected an end for each begin")
    return cells


cdef inline int32_t begin_of(const Cells *cells, Py_ssize_t i) noexcept nogil:
    return (<int32_t *>(cells.begin.data + i * cells.begin.stride))[0]


cdef inline int32_t end_of(const Cells *cells, Py_ssize_t i) noexcept nogil:
    return (<int32_t *>(cells.end.data + i * cells.end.stride))[0]


cdef inline int32_t length_of(const Cells *cells, Py_ssize_t i) noexcept nogil:
    return end_of(cells, i) - begin_of(cells, i)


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


include "cells.pxi"
include "numbers.pxi"
include "labels.pxi"
