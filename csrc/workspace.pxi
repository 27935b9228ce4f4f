# Scratch memory and Ctrl-C for loops that run without the GIL.

cimport cython
from cpython.buffer cimport PyBUF_ND, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY, NAN, exp, expm1, fabs, isnan, log, sqrt, cbrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcpy, memset

import numpy as np

from sosc._base import checks
from sosc._base.threads import checkpoint

cdef extern from "platform.h" nogil:
    ctypedef void vectorised "SOSC_VECTORISED"
    void* sosc_allocate(size_t size)

cdef enum:
    MOST_BLOCKS = 48
    WORK_PER_CHECKPOINT = 1 << 23  # in units of about 5 ns

cdef double SAME_TIME = checks.SAME_TIME
cdef object empty = np.empty


cdef class Workspace:
    """Owns blocks of memory until it is collected. One thread uses it at a time."""

    cdef void* blocks[MOST_BLOCKS]
    cdef int block_count
    cdef int64_t work

    def __dealloc__(self):
        for index in range(self.block_count):
            free(self.blocks[index])

    @cython.final
    cdef void* take(self, Py_ssize_t count, size_t size) except NULL:
        cdef void* block = sosc_allocate(count * size) if self.block_count < MOST_BLOCKS else NULL
        if block == NULL:
            raise MemoryError()
        self.blocks[self.block_count] = block
        self.block_count += 1
        return block

    @cython.final
    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.take(count, sizeof(double))

    @cython.final
    cdef inline int spend(self, int64_t work) except -1 nogil:
        """Count work done, and now and then let Ctrl-C raise."""
        self.work += work
        if self.work > WORK_PER_CHECKPOINT:
            self.work = 0
            with gil:
                checkpoint()
        return 0


cdef inline void clear(double* values, Py_ssize_t count) noexcept nogil:
    memset(values, 0, count * sizeof(double))


cdef inline void copy(double* target, const double* source, Py_ssize_t count) noexcept nogil:
    memcpy(target, source, count * sizeof(double))


cdef struct Span:
    void* data
    Py_ssize_t size


cdef Span span_of(array, Py_ssize_t item_size) except *:
    """The items of a C-contiguous array, which the caller keeps alive.

    Under the stable ABI, memoryviews of its dozen arrays would be a quarter of a small fit.
    """
    cdef Py_buffer buffer
    PyObject_GetBuffer(array, &buffer, PyBUF_ND)
    cdef Span span = Span(buffer.buf, buffer.len // item_size)
    cdef bint fits = buffer.itemsize == item_size
    PyBuffer_Release(&buffer)
    if not fits:
        raise TypeError(f"expected items of {item_size} bytes")
    return span


cdef inline double* doubles_in(array) except? NULL:
    """NULL for None."""
    return NULL if array is None else <double*>span_of(array, sizeof(double)).data


cdef inline object as_array(const double* values, Py_ssize_t count):
    array = empty(count)
    copy(doubles_in(array), values, count)
    return array
