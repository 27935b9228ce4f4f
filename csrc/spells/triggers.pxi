# What a common cause adds to a likelihood whose spells count one trigger for each event.
#
# Any member of an event may have been its trigger, so their hazards are summed. The chance `common`
# enters as the coefficient of a last term that is 0 everywhere, and that is its logit.

cdef double LARGEST_LOGIT = 40  # which stands for a chance of 0 or 1, as in Python


cdef Shocks view_shocks(shocks) except *:
    cdef Py_ssize_t count = len(shocks.trigger)
    cdef int64_t* start = <int64_t*>items_in(shocks.start, INT64, count + 1)
    return Shocks(
        count, shocks.window, <int64_t*>items_in(shocks.trigger, INT64, count),
        doubles_in(shocks.taken, count), doubles_in(shocks.spared, count), start,
        <int64_t*>items_in(shocks.member, INT64, start[count]),
    )


@cython.final
@cython.no_gc
cdef class Triggers(Workspace):
    """A likelihood gives each member's log hazard and its gradient, but for what an event's
    members share. It adds their second derivatives itself, each times its `extra`."""

    cdef Shocks shocks
    cdef Py_ssize_t members, width
    cdef double taken, spared  # in all events
    cdef Py_ssize_t* unit  # by event: where its scores start
    cdef double* age  # by member
    cdef double* logs
    cdef double* extra  # its chance of having been the trigger, less 1 if it is counted as that
    cdef double* slopes
    cdef double* bends  # by the family's parameters
    cdef double* mean

    def __cinit__(self, Py_ssize_t events, Py_ssize_t members, Py_ssize_t width, Py_ssize_t own):
        self.members, self.width = members, width
        self.unit = <Py_ssize_t*>self.take(events, sizeof(Py_ssize_t))
        self.age, self.logs = self.doubles(members), self.doubles(members)
        self.extra, self.slopes = self.doubles(members), self.doubles(members * width)
        self.bends, self.mean = self.doubles(members * own * own), self.doubles(width)

    cdef void follow(self, Shocks shocks) noexcept nogil:
        cdef Py_ssize_t event
        self.shocks, self.taken, self.spared = shocks, 0, 0
        for event in range(shocks.count):
            self.taken += shocks.taken[event]
            self.spared += shocks.spared[event]

    cdef double best_logit(self) noexcept nogil:
        if self.taken and self.spared:
            return log(self.taken / self.spared)
        return LARGEST_LOGIT if self.taken else -LARGEST_LOGIT

    cdef void weigh(self) noexcept nogil:
        """From `logs`, whose entry for an event's first member becomes what the event adds."""
        cdef Py_ssize_t event, i, first, end
        cdef double most, total
        for event in range(self.shocks.count):
            first, end = self.shocks.start[event], self.shocks.start[event + 1]
            most, total = -INFINITY, 0
            for i in range(first, end):
                most = max(most, self.logs[i])
            for i in range(first, end):
                self.extra[i] = exp(self.logs[i] - most)
                total += self.extra[i]
            for i in range(first, end):
                self.extra[i] = self.extra[i] / total - (i == first)
            if first < end:
                self.logs[first] = log(total) + (most - self.logs[first])

    cdef void add_to(self, Likelihood model, Py_ssize_t place, double* scores) noexcept nogil:
        """`place` is that of the logit in psi. `scores` may be NULL."""
        cdef const Shocks* shocks = &self.shocks
        cdef Py_ssize_t event, first, a, size = self.width
        cdef double logit = model.psi[place], value
        cdef double of_taken = -log1p(exp(-logit)), of_spared = -log1p(exp(logit))
        cdef double chance = exp(of_taken), other = exp(of_spared)
        cdef double* unit
        model.loglik += self.taken * of_taken + self.spared * of_spared
        model.gradient[place] += self.taken * other - self.spared * chance
        model.information[place * (size + 1)] += (self.taken + self.spared) * chance * other
        for event in range(shocks.count):
            first, value = shocks.start[event], 0
            unit = scores + self.unit[event] if scores != NULL else NULL
            if first < shocks.start[event + 1]:
                value = self.logs[first]
                self.add_spread(model.information, first, shocks.start[event + 1])
                model.loglik += value
                for a in range(size):
                    model.gradient[a] += self.mean[a]
                    if unit != NULL:
                        unit[1 + a] += self.mean[a]
            if unit != NULL:
                unit[0] += value + shocks.taken[event] * of_taken + shocks.spared[event] * of_spared
                unit[1 + place] += shocks.taken[event] * other - shocks.spared[event] * chance

    cdef void add_spread(
        self, double* information, Py_ssize_t first, Py_ssize_t end
    ) noexcept nogil:
        """Take off the covariance of these members' gradients. Their `mean` is from the first's."""
        cdef Py_ssize_t i, a, b, size = self.width
        cdef const double* counted = self.slopes + first * size
        cdef const double* own
        clear(self.mean, size)
        for i in range(first + 1, end):
            own = self.slopes + i * size
            for a in range(size):
                self.mean[a] += self.extra[i] * (own[a] - counted[a])
                for b in range(size if own[a] != counted[a] else 0):
                    information[a * size + b] -= (
                        self.extra[i] * (own[a] - counted[a]) * (own[b] - counted[b])
                    )
        for a in range(size):
            for b in range(size if self.mean[a] else 0):
                information[a * size + b] += self.mean[a] * self.mean[b]
