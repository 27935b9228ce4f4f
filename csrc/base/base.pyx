"""Scratch memory, Ctrl-C and checked access to arrays, for loops that run without the GIL.

Arrays come as pointers, which hold for as long as the caller keeps the array alive. Memoryviews
would be a quarter of a small fit under the stable ABI, and most of each module's compiling.
"""

from cpython.buffer cimport (
    PyBUF_FORMAT,
    PyBUF_ND,
    PyBUF_STRIDES,
    PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.stdlib cimport free

from sosc._kernels.vectors cimport copy

import numpy as np

from sosc._base.threads import checkpoint

cdef extern from "platform.h" nogil:
    const bint CHECKED "SOSC_CHECKED"
    void* sosc_allocate(size_t size, size_t place, void** owned)

cdef extern from "numpy/arrayobject.h":
    ctypedef struct PyArrayObject:
        pass
    enum:
        NPY_FLOAT64, NPY_INT64, NPY_UINT64, NPY_INT32, NPY_UINT8, NPY_BOOL
    int PyArray_ImportNumPyAPI() except -1
    int PyArray_TYPE(PyArrayObject* array)
    bint PyArray_ISCARRAY_RO(PyArrayObject* array)  # contiguous, aligned and in native order
    void* PyArray_DATA(PyArrayObject* array)
    int PyArray_NDIM(PyArrayObject* array)
    Py_ssize_t PyArray_DIM(PyArrayObject* array, int axis)

PyArray_ImportNumPyAPI()  # which also refuses a NumPy whose arrays are laid out otherwise

cdef object empty = np.empty, ndarray = np.ndarray
cdef int[6] TYPE_OF_ITEM = [NPY_FLOAT64, NPY_INT64, NPY_UINT64, NPY_INT32, NPY_UINT8, NPY_BOOL]


cdef class Workspace:
    """Owns blocks of memory until it is collected. One thread uses it at a time."""

    def __dealloc__(self):
        for index in range(self.block_count):
            free(self.blocks[index])

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL:
        """Small buffers share a block. A block each would add 5% to the time of a small fit.

        In the checked build each has a block of its own, so that an overrun shows.
        """
        cdef size_t room = (count * size + 15) // 16 * 16
        if CHECKED or not 0 < room <= SHELF_SIZE // 4:
            return new_block(self, count * size)
        if room > self.shelf_room:
            self.shelf, self.shelf_room = <char*>new_block(self, SHELF_SIZE), SHELF_SIZE
        self.shelf += room
        self.shelf_room -= room
        return self.shelf - room

    cdef void* reuse(self, void* idle, Py_ssize_t count, size_t size) except NULL:
        """A buffer inside a large one that is idle meanwhile. The caller says for how long.

        The checked build gives it a block of its own too.
        """
        return self.take(count, size) if CHECKED else idle

    cdef double* aligned(self, Py_ssize_t count) except NULL:
        """Doubles that begin on a cache line. The checked build leaves no slack to align them."""
        if CHECKED:
            return self.doubles(count)
        return <double*>((<size_t>self.doubles(count + 8) + 63) // 64 * 64)

    cdef int pause(self) except -1 nogil:
        self.work = 0
        with gil:
            checkpoint()
        return 0


cdef void* new_block(Workspace owner, size_t size) except NULL:
    cdef int place = owner.block_count
    cdef void* block = NULL
    if place < MOST_BLOCKS:
        block = sosc_allocate(size, place, owner.blocks + place)
    if block == NULL:
        raise MemoryError()
    owner.block_count += 1
    return block


cdef inline bint holds(const Py_buffer* buffer, Item item) noexcept:
    """NumPy's letter for an integer depends on the platform, so the width counts too."""
    cdef char letter = buffer.format[buffer.format[0] == c"="]
    if item == FLOAT64:
        return letter == c"d"
    if item == BOOL:
        return letter == c"?"
    if item == UINT8:
        return letter == c"B"
    if item == UINT64:
        return letter in b"LQ" and buffer.itemsize == 8
    return letter in b"ilq" and buffer.itemsize == (8 if item == INT64 else 4)


cdef int open_buffer(array, Py_buffer* buffer, Item item, int layout) except -1:
    PyObject_GetBuffer(array, buffer, layout | PyBUF_FORMAT)
    if not holds(buffer, item):
        PyBuffer_Release(buffer)
        wanted = ("float64", "int64", "uint64", "int32", "uint8", "bool")[<int>item]
        raise TypeError(f"expected an array of {wanted}, not of {np.asarray(array).dtype}")
    return 0


cdef Span span_of(array, Item item) except *:
    """All the items of a C-contiguous array."""
    cdef PyArrayObject* plain = <PyArrayObject*>array
    cdef Py_buffer buffer
    cdef Span span
    cdef int axis
    if type(array) is ndarray and PyArray_ISCARRAY_RO(plain):  # NumPy is slow to export a buffer
        if PyArray_TYPE(plain) == TYPE_OF_ITEM[<int>item]:
            span = Span(PyArray_DATA(plain), 1)
            for axis in range(PyArray_NDIM(plain)):
                span.size *= PyArray_DIM(plain, axis)
            return span
    open_buffer(array, &buffer, item, PyBUF_ND)
    span = Span(buffer.buf, buffer.len // buffer.itemsize)
    PyBuffer_Release(&buffer)
    return span


cdef Column column_of(array, Item item) except *:
    """The items of an array of one dimension, at any distance from each other."""
    cdef Py_buffer buffer
    cdef Column column = Column(NULL, -1, 0)
    open_buffer(array, &buffer, item, PyBUF_STRIDES)
    if buffer.ndim == 1:
        column = Column(<char*>buffer.buf, buffer.shape[0], buffer.strides[0])
    PyBuffer_Release(&buffer)
    if column.size < 0:
        raise ValueError("expected an array of one dimension")
    return column


cdef void* items_in(array, Item item, Py_ssize_t least) except? NULL:
    cdef Span span = span_of(array, item)
    if span.size < least:
        raise ValueError(f"expected {least} items, not {span.size}")
    return span.data


cdef object as_array(const double* values, Py_ssize_t count):
    array = empty(count)
    copy(<double*>PyArray_DATA(<PyArrayObject*>array), values, count)
    return array
