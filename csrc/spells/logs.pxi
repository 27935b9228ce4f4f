# Spells from a log: each run, cut where its system's stage changes, and stated in its part's age.
#
# At one time in one system, failures come first, a turn each; then other stops; then starts.

cdef struct OpenPiece:
    # Of a run, from its last cut. That is where its next spell starts, to the last bit.
    double age  # on the log's scale
    int32_t spell  # the run's last, or -1
    int32_t place  # among those that run


@cython.final
@cython.no_gc
cdef class LogCutter(Workspace):
    """It writes into the table of a `Cutter`, by that one's recipe."""

    cdef Cutter cutter
    cdef Py_ssize_t room  # in rows
    cdef Rows rows
    cdef bint any_tied
    cdef double blind_until  # the end of the window of the system's last failure
    cdef OpenPiece* pieces  # by row
    cdef int32_t* running  # the rows that run now, in no order
    cdef Py_ssize_t running_count

    def __cinit__(self, Cutter cutter, Py_ssize_t rows):
        self.cutter, self.room = cutter, rows
        self.pieces = <OpenPiece*>self.take(rows, sizeof(OpenPiece))
        self.running = <int32_t*>self.take(rows, sizeof(int32_t))

    cdef int cut(self, const Events* events) except -1 nogil:
        cdef Py_ssize_t i, system, stride = self.cutter.stride if events.systems >= MANY else 1
        self.rows, self.any_tied = events.rows, events.tied
        self.cutter.rows, self.cutter.table.count = events.rows, 0
        for i in range((events.systems - 1) // stride + 1):
            self.cutter.system = system = i * stride
            self.cutter.size, self.running_count = self.rows.log.sizes[system], 0
            self.blind_until = 0
            self.cut_runs(self.rows.start[system], self.rows.start[system + 1])
        return 0

    cdef int cut_runs(self, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        """The rows from `first` on are still to end, and those of `by_start` from `waiting` on are
        still to begin."""
        cdef const Rows* rows = &self.rows
        cdef const int64_t* by_start = rows.log.by_start
        cdef Py_ssize_t i, row, stopping, past, started, waiting = first
        cdef double time
        while first < end:
            time = rows.time[first]
            if waiting < end:
                time = min(time, rows.log.began[by_start[waiting]])
            stopping = past = first
            while past < end and rows.time[past] == time:
                stopping, past = stopping + rows.failed[past], past + 1
            started = waiting
            while started < end and rows.log.began[by_start[started]] == time:
                started += 1

            self.cutter.stage = self.cutter.size - self.running_count
            self.take_failures(first, stopping, time)
            for row in range(stopping, past):
                self.close(row, time, LAST_TURN, 1, False)
                self.remove(row)
            if started - waiting != past - stopping and not self.cutter.recipe.apart:
                self.close_others(first, first, time, LAST_TURN)
            for i in range(waiting, started):
                self.begin(by_start[i])
            if stopping > first and rows.log.shocks.window > 0:
                self.blind_until = time + rows.log.shocks.window
            self.spend(4 * (past - first + started - waiting))
            first, waiting = past, started
        return 0

    cdef int take_failures(self, Py_ssize_t first, Py_ssize_t end, double time) except -1 nogil:
        """These rows fail at one time, the oldest first. Those of one age share their turns evenly,
        as in `cut_together`."""
        cdef const double* age = self.rows.log.stop_age
        cdef Py_ssize_t i, row, past, count, stride, turn = 0
        cdef const Recipe* recipe = &self.cutter.recipe
        cdef bint shares
        while first < end:
            past = first + 1
            while past < end and same_time(age[first], age[past]):
                past += 1
            count = past - first
            shares = recipe.turns and (count <= MOST_SHARED_TURNS or not recipe.apart)
            stride = mixing_stride(count) if recipe.turns and not shares else 1
            for i in range(count):
                row = first + i * stride % count
                if shares:
                    self.close_shared(first, past, row, time, 2 * turn)
                else:
                    self.close(row, time, 2 * turn, 1, True)
                    self.remove(row)
                # Without turns, the others have no time at risk between two tied failures.
                if not recipe.apart and (recipe.turns or turn == 0):
                    self.close_others(first, past if shares else first, time, 2 * turn + 1)
                self.cutter.stage, turn = self.cutter.stage + 1, turn + 1
            for row in range(first, past if shares else first):
                self.remove(row)
            first = past
        return 0

    cdef int close_shared(
        self, Py_ssize_t first, Py_ssize_t past, Py_ssize_t failing, double time, int32_t turn
    ) except -1 nogil:
        """Each of these tied rows is at risk by the share of them that has not failed yet."""
        cdef Py_ssize_t row
        cdef double at_risk = (past - failing) / <double>(past - first)
        for row in range(first, past):
            self.close(row, time, turn + (row != failing), at_risk, row == failing)
        return self.spend(past - first)

    cdef int close_others(
        self, Py_ssize_t first, Py_ssize_t past, double time, int32_t turn
    ) except -1 nogil:
        """All that run, but for the rows from `first` to before `past`."""
        cdef Py_ssize_t i
        for i in range(self.running_count):
            if not first <= self.running[i] < past:
                self.close(self.running[i], time, turn, 1, False)
        return self.spend(self.running_count)

    cdef void close(
        self, Py_ssize_t row, double time, int32_t turn, double at_risk, bint failed
    ) noexcept nogil:
        """End the run's piece, which makes a spell, and begin its next."""
        cdef const Log* runs = &self.rows.log
        cdef OpenPiece* piece = self.pieces + row
        cdef double age = runs.stop_age[row]
        if time < self.rows.time[row]:
            age = min(age, runs.start_age[row] + (time - runs.began[row]))
        age = on_scale(&runs.scale, age)
        cdef double seen = max(self.blind_until, runs.seen_from[row] if runs.seen_from else 0)
        if seen > runs.began[row]:
            if seen >= time:
                piece.age, piece.spell = age, -1
                return
            seen = min(runs.start_age[row] + (seen - runs.began[row]), age)
            if seen > piece.age:
                piece.age, piece.spell = seen, -1
        # A piece without length is at risk only for the later turns of tied failures.
        if failed or piece.age < age or self.cutter.recipe.turns and self.any_tied:
            if self.cutter.table.count < self.cutter.room:
                self.cutter.table.turns[self.cutter.table.count] = Turns(piece.spell, turn)
            piece.spell = self.cutter.table.count
            self.cutter.add(self.rows.kind[row], piece.age, age, at_risk, failed, 0)
        piece.age = age

    cdef inline void begin(self, Py_ssize_t row) noexcept nogil:
        cdef double age = on_scale(&self.rows.log.scale, self.rows.log.start_age[row])
        self.pieces[row] = OpenPiece(age, -1, self.running_count)
        self.running[self.running_count] = row
        self.running_count += 1

    cdef inline void remove(self, Py_ssize_t row) noexcept nogil:
        cdef int32_t place = self.pieces[row].place
        self.running_count -= 1
        self.running[place] = self.running[self.running_count]
        self.pieces[self.running[place]].place = place
