# Text as rows of cells.

def split(bytes text, uint8_t delimiter, Py_ssize_t skip, Py_ssize_t most_cells):
    """The cells after `skip` lines. A space as the delimiter stands for any run of blanks.

    Rows without content and empty cells at the end of a row are left out. Returns each cell's
    begin and end; each row's first cell, with one more for the end, and its line; the line of a
    quote that never closes, or 0; and that of a quoted cell that seems to hold whole rows, or 0.
    It stops early at such an open quote, and once it has more than `most_cells` cells.
    """
    cdef Py_ssize_t room = min(len(text), most_cells) + 2
    arrays = [np.empty(room, np.int32) for _ in range(4)]
    cdef int32_t *begin = <int32_t *>items_in(arrays[0], INT32, room)
    cdef int32_t *end = <int32_t *>items_in(arrays[1], INT32, room)
    cdef int32_t *first = <int32_t *>items_in(arrays[2], INT32, room)
    cdef int32_t *lines = <int32_t *>items_in(arrays[3], INT32, room)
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
