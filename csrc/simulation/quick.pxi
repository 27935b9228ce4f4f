# A function of a positive number, by parabolas that the number's own bits find. That takes a fifth
# of the time of a logarithm and an exponential. Each parabola is worked out when it is first used.

cdef enum:
    PIECE_BITS = 6  # of the mantissa, so an octave has 64 pieces
    PIECES = 48 << PIECE_BITS

cdef double QUICK_ERROR = 2e-5  # relative. A piece that errs by more uses the function itself

cdef enum Form:
    ON_SCALE
    OFF_SCALE
    MINUS_LOG

cdef struct Quick:
    Form form
    AgeScale scale
    uint64_t first  # piece
    double* pieces  # each its value, slope and bend. A value of 0 is not yet worked out


cdef inline uint64_t piece_of(double x) noexcept nogil:
    return <uint64_t>bits_of(x) >> (52 - PIECE_BITS)


cdef inline double start_of(uint64_t piece) noexcept nogil:
    cdef double x
    piece <<= 52 - PIECE_BITS
    memcpy(&x, &piece, 8)
    return x


cdef Quick quick_table(Form form, AgeScale scale, double largest, double* room) noexcept nogil:
    """It spans 48 octaves below the largest number, in 3 * PIECES doubles of room."""
    cdef uint64_t last = piece_of(min(max(largest, 1e-280), 1e300))
    clear(room, 3 * PIECES)
    return Quick(form, scale, last + 1 - PIECES, room)


cdef inline double quickly(const Quick* table, double x) noexcept nogil:
    cdef uint64_t piece = piece_of(x)
    cdef const double* own
    if piece - table.first < PIECES:
        own = table.pieces + 3 * (piece - table.first)
        if own[0] > 0:
            x -= start_of(piece)
            return own[0] + x * (own[1] + x * own[2])
    return off_the_table(table, x)


cdef double off_the_table(const Quick* table, double x) noexcept nogil:
    cdef uint64_t piece = piece_of(x)
    if piece - table.first >= PIECES or table.pieces[3 * (piece - table.first)]:
        return slowly(table, x)
    cdef double* own = table.pieces + 3 * (piece - table.first)
    cdef double start = start_of(piece), width = start_of(piece + 1) - start
    cdef double first = slowly(table, start), last = slowly(table, start + width)
    cdef double bulge = 4 * slowly(table, start + width / 2) - 2 * (first + last)
    cdef double missed = slowly(table, start + width / 4) - (12 * first + 4 * last + 3 * bulge) / 16
    own[0] = first if fabs(missed) < QUICK_ERROR * first and 1e-140 < width < 1e140 else -1
    own[1], own[2] = (last - first + bulge) / width, -bulge / width / width
    return quickly(table, x)


cdef inline double slowly(const Quick* table, double x) noexcept nogil:
    if table.form == MINUS_LOG:
        return -log(x)
    return on_scale(&table.scale, x) if table.form == ON_SCALE else off_scale(&table.scale, x)
