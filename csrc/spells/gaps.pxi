# The nonparametric likelihood of inspections. The baseline's parameters are its rises over the gaps
# between them, which Python sees only in the curve.
#
# The p-th distinct time has two edges: 2 p just before it, and 2 p + 1 at it. An exact failure is a
# block between the two.

cdef enum:
    MOST_GAPS = 1200

cdef enum Edge:
    FAVOURS_LATER = 1  # something here is likelier if a rise comes after it than before it
    FAVOURS_EARLIER = 2

cdef struct Piece:
    int32_t spell
    int32_t detected  # its failures: 0 for the time before those that are exact
    int32_t first  # edges at first, and then gaps
    int32_t end
    bint is_against  # it does not simply get likelier as its rise grows

cdef struct Gap:
    double start
    double stop
    bint is_endless  # all who are at risk in it fail, so that its rise is infinite


@cython.final
@cython.no_gc
cdef class SpellGaps(SpellLikelihood):
    cdef Piece* pieces
    cdef Py_ssize_t length
    cdef double* times  # distinct, from 0
    cdef uint8_t* edges
    cdef int32_t* blocks_over  # the pieces that begin at each edge, less those that end
    cdef int32_t* against_over
    cdef int32_t* finite_before  # gaps before each edge
    cdef int32_t* endless_before
    cdef Gap* gaps
    cdef Py_ssize_t gap_count

    cdef Workspace gap_room
    cdef Py_ssize_t most_own
    cdef Blocks blocks
    cdef double* cumhaz  # before each finite gap
    cdef double* changes  # of each row of the information, from each gap on
    cdef double* slope_changes
    cdef double* stair_time
    cdef double* stair_variance
    cdef double usual_rise
    cdef int drift_power  # pieces are weighed by this power of their place in time

    def __cinit__(self, rule, Py_ssize_t capacity):
        self.may_centre = self.is_bounded = self.has_floors = True

    cdef int make_own_room(self) except -1:
        cdef Workspace room = self.spell_room
        cdef Py_ssize_t edges = 4 * self.room + 3
        self.pieces = <Piece*>room.take(2 * self.room, sizeof(Piece))
        self.times, self.edges = room.doubles(2 * self.room + 1), <uint8_t*>room.take(edges, 1)
        self.blocks_over = <int32_t*>room.take(edges, sizeof(int32_t))
        self.against_over = <int32_t*>room.take(edges, sizeof(int32_t))
        self.finite_before = <int32_t*>room.take(edges, sizeof(int32_t))
        self.endless_before = <int32_t*>room.take(edges, sizeof(int32_t))
        self.gaps, self.blocks = <Gap*>room.take(2 * self.room + 1, sizeof(Gap)), None
        return 0

    cdef int arrange(self) except -1 nogil:
        if self.table.detected == NULL:
            raise ValueError("this likelihood needs a sample's rows")
        cdef Py_ssize_t i, own, kept = 0, edges = 2 * self.list_times()
        cdef Piece piece
        self.list_pieces(edges)
        own = self.list_gaps(edges)
        for i in range(self.length):
            piece = self.pieces[i]
            if self.endless_before[piece.first] == self.endless_before[piece.end]:
                piece.first, piece.end = (
                    self.finite_before[piece.first], self.finite_before[piece.end]
                )
                self.pieces[kept] = piece
                kept += piece.first < piece.end
        self.length = kept
        if own <= MOST_GAPS and (
            self.blocks is None or own > self.most_own or self.most_detected > self.blocks.most
        ):
            with gil:
                self.make_gap_room(own + 4)
        self.own = own if own <= MOST_GAPS else 0
        return self.spend(40 * self.table.count)

    cdef int make_gap_room(self, Py_ssize_t own) except -1:
        cdef Py_ssize_t others = self.load.size(self.load.width) + self.terms
        self.blocks, self.gap_room, self.own = None, Workspace(), own
        self.make_parameter_room()
        self.cumhaz, self.slope_changes = (
            self.gap_room.doubles(own + 1), self.gap_room.doubles(own + 1)
        )
        self.stair_time, self.stair_variance = (
            self.gap_room.doubles(own), self.gap_room.doubles(own)
        )
        self.changes = self.gap_room.doubles((own + others + 1) * (own + 1))
        self.blocks, self.most_own = blocks_for(self, own), own
        return 0

    cdef Py_ssize_t list_times(self) noexcept nogil:
        cdef Py_ssize_t i, count = 1
        self.times[0] = 0
        copy(self.times + 1, self.table.start, self.table.count)
        copy(self.times + 1 + self.table.count, self.table.stop, self.table.count)
        qsort(self.times, 2 * self.table.count + 1, sizeof(double), compare_doubles)
        for i in range(1, 2 * self.table.count + 1):
            if self.times[i] > self.times[count - 1] * (1 + SAME_TIME):
                self.times[count] = self.times[i]
                count += 1
        return count

    cdef void list_pieces(self, Py_ssize_t edges) noexcept nogil:
        cdef const Table* table = &self.table
        cdef Py_ssize_t i, tied
        cdef int32_t first, end
        self.length = 0
        memset(self.edges, 0, edges)
        memset(self.blocks_over, 0, edges * sizeof(int32_t))
        memset(self.against_over, 0, edges * sizeof(int32_t))
        for i in range(table.count):
            first = 2 * count_up_to(self.times, edges // 2, table.start[i]) - 1
            end = 2 * count_up_to(self.times, edges // 2, table.stop[i]) - 1
            if table.detected[i]:  # an interval that is too short to tell from its end is that time
                self.add_piece(i, table.detected[i], min(first, end - 1), end)
            elif first < end:
                self.add_piece(i, 0, first, end - table.failed[i])
            if table.failed[i] and table.start[i] < table.stop[i]:
                tied = 1
                while i + tied < table.count and table.failed[i + tied] and (
                    table.start[i + tied] == table.stop[i + tied]
                ):
                    tied += 1
                self.most_detected = max(self.most_detected, tied)
                self.add_piece(i, tied, end - 1, end)

    cdef void add_piece(
        self, Py_ssize_t spell, int32_t detected, int32_t first, int32_t end
    ) noexcept nogil:
        cdef bint is_against = detected < self.table.at_risk[spell]
        self.pieces[self.length] = Piece(spell, detected, first, end, is_against)
        self.length += 1
        self.edges[first] |= FAVOURS_LATER * (detected > 0) | FAVOURS_EARLIER * is_against
        self.edges[end] |= FAVOURS_EARLIER * (detected > 0) | FAVOURS_LATER * is_against
        self.blocks_over[first] += detected > 0
        self.blocks_over[end] -= detected > 0
        self.against_over[first] += is_against
        self.against_over[end] -= is_against

    cdef Py_ssize_t list_gaps(self, Py_ssize_t edges) noexcept nogil:
        """As in Turnbull's estimate, a gap is left out if a neighbour suits any rise better.

        Returns the number of finite ones.
        """
        cdef Py_ssize_t edge, last = -1, finite = 0, blocks = 0, against = 0
        self.gap_count = 0
        for edge in range(edges):
            if self.edges[edge]:
                if blocks and self.edges[last] & FAVOURS_LATER and (
                    self.edges[edge] & FAVOURS_EARLIER
                ):
                    self.gaps[self.gap_count] = Gap(
                        self.times[last // 2], self.times[edge // 2], against == 0
                    )
                    self.gap_count, finite = self.gap_count + 1, finite + (against > 0)
                blocks, against = blocks + self.blocks_over[edge], against + self.against_over[edge]
                last = edge
            self.finite_before[edge], self.endless_before[edge] = finite, self.gap_count - finite
        return finite

    cdef int prepare(self) except -1 nogil:
        """Each block's failures are spread evenly over its gaps."""
        cdef Py_ssize_t i, own = self.own
        cdef const Piece* piece
        cdef double share, failures = 0, at_risk = 0
        if self.blocks is None or own == 0 < self.length:
            return self.fail(TOO_MANY_GAPS, 0)
        clear(self.cumhaz, own + 1)
        clear(self.slope_changes, own + 1)
        for i in range(self.length):
            piece = self.pieces + i
            share = self.table.copies[piece.spell] * piece.detected / (piece.end - piece.first)
            self.cumhaz[piece.first] += share
            self.cumhaz[piece.end] -= share
            share = self.table.copies[piece.spell] * (
                self.table.at_risk[piece.spell] - piece.detected / 2.0
            )
            self.slope_changes[piece.first] += share
            self.slope_changes[piece.end] -= share
        self.usual_rise = INFINITY
        for i in range(own):
            failures, at_risk = failures + self.cumhaz[i], at_risk + self.slope_changes[i]
            self.psi[i] = max(failures, 1e-3) / at_risk
            self.usual_rise = min(self.usual_rise, max(failures, 1) / at_risk)
        return FOUND

    cdef double unit(self, Py_ssize_t index) noexcept nogil:
        if index < self.own:
            return self.psi[index] + 0.1 * self.usual_rise
        return SpellLikelihood.unit(self, index)

    cdef int evaluate(self) except -1 nogil:
        cdef Py_ssize_t i, a, own = self.own, size = self.size(), width = own + 1
        cdef const Piece* piece
        cdef const Direction* move
        cdef double rise, copies, once, twice, per_rise
        cdef double* changes = self.changes
        self.set_load()
        self.blocks.begin(size)
        clear(changes, (size + 1) * width)
        clear(self.slope_changes, width)
        self.cumhaz[0] = 0
        for i in range(own):
            self.cumhaz[i + 1] = self.cumhaz[i] + self.psi[i]
        for i in range(self.length):
            piece = self.pieces + i
            rise, copies = (
                self.cumhaz[piece.end] - self.cumhaz[piece.first], self.table.copies[piece.spell]
            )
            if self.drift_power:
                copies *= ((piece.first + piece.end) / (2.0 * own)) ** self.drift_power
            if piece.detected:
                self.blocks.add(self, piece.spell, piece.detected, rise, copies, 0)
            else:  # it is straight in the rise, which may be 0
                self.blocks.add(self, piece.spell, 0, 1, copies * rise, 0)
            if isnan(self.blocks.loglik):
                break
            per_rise = 1 / rise if piece.detected else 1
            once = self.blocks.climb.gradient[0]
            twice = copies * per_rise * per_rise * (self.blocks.climb.information[0] + once)
            add_run(self.slope_changes, piece, copies * per_rise * once)
            add_run(changes + piece.first * width, piece, twice)
            add_run(changes + piece.end * width, piece, -twice)
            for a in range(self.blocks.move_count):
                move = self.blocks.moves + a
                once = (
                    copies * per_rise * move.factor * self.blocks.climb.information[move.direction]
                )
                add_run(changes + (move.parameter + 1) * width, piece, once)
        self.sum_changes()
        self.blocks.add_to(self)
        return self.spend(size * size)

    cdef void sum_changes(self) noexcept nogil:
        cdef Py_ssize_t i, a, own = self.own, size = self.size()
        cdef const double* changes
        cdef double total = 0
        self.loglik = 0
        clear(self.gradient, size)
        clear(self.information, size * size)
        for i in range(own):
            self.gradient[i] = total = total + self.slope_changes[i]
        for a in range(size):
            changes, total = self.changes + (a + (a >= own)) * (own + 1), 0
            for i in range(own):
                total += changes[i]
                self.information[a * size + i] = total + (
                    self.information[(a - 1) * size + i] if 0 < a < own else 0
                )
        mirror(self.information, size)

    cdef int drift_terms(self, double* score, double* cross, double* variance) except -1 nogil:
        cdef Py_ssize_t size = self.size()
        for self.drift_power in range(2, 0, -1):
            self.evaluate()
            copy(variance if self.drift_power == 2 else cross, self.information, size * size)
        copy(score, self.gradient, size)
        self.drift_power = 0
        return 0

    cdef int trace_steps(self, Stairs* stairs) except -1 nogil:
        """Up to the first gap without end."""
        cdef Py_ssize_t k, a, size = self.size(), count = 0, first = self.first_term()
        cdef double factor = exp(self.at_focus()), level = 0
        cdef double* gradient = self.best_psi
        clear(gradient, size)
        for k in range(self.gap_count):
            if self.gaps[k].is_endless:
                break
            level, gradient[k] = level + factor * self.psi[k], factor
            for a in range(self.terms):
                gradient[first + a] = level * self.focus_term(a)
            if level > 0:
                self.stair_time[count], self.cumhaz[count] = self.gaps[k].stop, level
                self.stair_variance[count] = quadratic(self.covariance, gradient, size)
                count += 1
                self.spend(size * size // 4)
        stairs[0] = Stairs(count, self.stair_time, self.cumhaz, self.stair_variance, False)
        return 0

    cdef tuple report(self, int status):
        status, culprit, result = SpellLikelihood.report(self, status)
        if result is None:
            return status, culprit, None
        psi, covariance = result[0], result[1].reshape(self.size(), self.size())
        return status, 0, (
            psi[self.own :].copy(), covariance[self.own :, self.own :].flatten(), *result[2:]
        )

    cdef tuple profile(self, psi):
        """Return (log-likelihood, gradient, information) with the best rises, which come first."""
        cdef Py_ssize_t i, status
        self.set_psi(np.append(np.zeros(self.own), psi))
        with nogil:
            status = self.prepare()
            if status == FOUND:
                self.newton.release(self.size())
                self.newton.floor_end = self.own
                for i in range(self.own, self.size()):
                    self.newton.is_held[i] = True
                self.newton.climb(self)
                self.evaluate()
        if status != FOUND:
            raise ValueError("these inspections have too many gaps")
        return self.report_derivatives()

    def at(self, psi):
        """As for any likelihood, with the rises profiled out."""
        loglik, gradient, whole = self.profile(psi)
        free, own = np.flatnonzero(as_array(self.psi, self.own) > 0), self.own
        cross, information = whole[free, own:], whole[own:, own:]
        if isfinite(loglik):
            information = (
                information - cross.T @ np.linalg.lstsq(whole[np.ix_(free, free)], cross, 1e-14)[0]
            )
        return loglik, gradient[own:], information

    cdef int evaluate_at(self, const double* psi, Py_ssize_t size, Slopes* slopes) except -1 nogil:
        with gil:
            slopes.value, gradient, information = self.at(as_array(psi, size))
            gradient, information = gradient.copy(), information.flatten()
            copy(slopes.gradient, doubles_in(gradient, size), size)
            copy(slopes.information, doubles_in(information, size * size), size * size)
        return 0

    def trace(self, psi):
        """Return each gap's (start, stop, whether it is finite), the finite rises, the information
        of those and psi, and the terms at which the rises hold."""
        information = self.profile(psi)[2]
        start, stop, is_endless = np.transpose([
            (self.gaps[k].start, self.gaps[k].stop, self.gaps[k].is_endless)
            for k in range(self.gap_count)
        ])
        rises, centre = as_array(self.psi, self.own), as_array(self.centre, self.terms)
        return start, stop, is_endless == 0, rises, information, centre


cdef inline void add_run(double* changes, const Piece* piece, double value) noexcept nogil:
    changes[piece.first] += value
    changes[piece.end] -= value
