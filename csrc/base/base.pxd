from libc.stdint cimport int64_t

cdef enum:
    MOST_BLOCKS = 32
    SHELF_SIZE = 1024  # bytes
    WORK_PER_CHECKPOINT = 1 << 23  # in units of about 5 ns


cdef class Workspace:
    cdef void* blocks[MOST_BLOCKS]
    cdef int block_count
    cdef char* shelf  # the unused end of a block that small buffers are cut from
    cdef size_t shelf_room
    cdef int64_t work

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL
    cdef void* reuse(self, void* idle, Py_ssize_t count, size_t size) except NULL
    cdef double* aligned(self, Py_ssize_t count) except NULL
    cdef int pause(self) except -1 nogil

    cdef inline double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.take(count, sizeof(double))

    cdef inline int spend(self, int64_t work) except -1 nogil:
        """Count work done, and now and then let Ctrl-C raise."""
        self.work += work
        return self.pause() if self.work > WORK_PER_CHECKPOINT else 0


cdef enum Item:
    FLOAT64
    INT64
    UINT64
    INT32
    UINT8
    BOOL

cdef struct Span:
    void* data
    Py_ssize_t size

cdef struct Column:
    char* data
    Py_ssize_t size
    Py_ssize_t stride  # in bytes

cdef Span span_of(array, Item item) except *
cdef Column column_of(array, Item item) except *
cdef void* items_in(array, Item item, Py_ssize_t least) except? NULL
cdef object as_array(const double* values, Py_ssize_t count)


cdef inline double* doubles_in(array, Py_ssize_t least) except? NULL:
    """NULL for None."""
    return NULL if array is None else <double*>items_in(array, FLOAT64, least)
