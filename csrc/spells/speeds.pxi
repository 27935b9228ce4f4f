# The age that the terms give a component over some time, before any load.
#
# Its moments are that age, its gradient by the coefficients, and its Hessian. A course keeps them
# up to each of its steps, so that neither its steps nor its repeats are gone through for each leg.

@cython.final
@cython.no_gc
cdef class Speeds(Workspace):
    cdef Py_ssize_t rows, terms, width
    cdef double* features  # the terms over their scales, a row for each set of conditions
    cdef double* speed  # under each
    cdef Courses courses
    cdef Workspace step_room
    cdef Py_ssize_t most_steps
    cdef double* before  # the moments up to each step, and after a course's last those of a period
    cdef double* reached  # those up to the end of the last leg
    cdef double* moments  # of the leg in hand

    def __cinit__(self, Py_ssize_t rows, Py_ssize_t terms):
        self.rows, self.terms, self.width = rows, terms, 1 + terms + terms * terms
        self.features, self.speed = self.doubles(rows * terms), self.doubles(rows)
        self.reached, self.moments = self.doubles(self.width), self.doubles(self.width)

    cdef int follow(self, Courses courses) except -1 nogil:
        cdef Py_ssize_t steps = courses.start[courses.count] + courses.count if courses.count else 0
        self.courses = courses
        if steps > self.most_steps:
            with gil:
                self.most_steps, self.step_room = 0, Workspace.__new__(Workspace)
                self.before, self.most_steps = self.step_room.doubles(steps * self.width), steps
        return 0

    cdef int set(self, const double* coefficients) except -1 nogil:
        cdef const Courses* courses = &self.courses
        cdef Py_ssize_t row, course, step
        cdef double length
        cdef double* sums
        for row in range(self.rows):
            self.speed[row] = short_dot(self.features + row * self.terms, coefficients, self.terms)
        take_exponentials(self.speed, self.rows)
        for course in range(courses.count):
            clear(self.before + (courses.start[course] + course) * self.width, self.width)
            for step in range(courses.start[course], courses.start[course + 1]):
                sums = self.before + (step + course + 1) * self.width
                copy(sums, sums - self.width, self.width)
                length = step_end(courses, course, step) - courses.time[step]
                self.add_steady(sums, courses.row[step], length if length < INFINITY else 0)
            self.spend((courses.start[course + 1] - courses.start[course]) * self.width)
        return self.spend(self.rows * (1 + self.terms))

    cdef inline void add_steady(self, double* sums, Py_ssize_t row, double length) noexcept nogil:
        cdef Py_ssize_t a, b, terms = self.terms
        cdef const double* z = self.features + row * terms
        cdef double age = length * self.speed[row]
        sums[0] += age
        for a in range(terms):
            sums[1 + a] += age * z[a]
            for b in range(terms):
                sums[1 + terms + a * terms + b] += age * z[a] * z[b]

    cdef inline double age_in(self, const Leg* leg) noexcept nogil:
        if self.courses.count == 0:
            return (leg.stop - leg.start) * self.speed[leg.kind]
        self.take_leg(leg)
        return self.moments[0]

    cdef void take_leg(self, const Leg* leg) noexcept nogil:
        """Set `moments`, for a leg with a course. The legs of a chain must come in their order."""
        cdef Py_ssize_t i, course = self.courses.of_kind[leg.kind]
        cdef Moment end = moment_of(&self.courses, course, leg.stop)
        cdef const double* before = self.before + (end.step + course) * self.width
        cdef const double* period = (
            self.before + (self.courses.start[course + 1] + course) * self.width
        )
        for i in range(self.width):
            self.moments[i] = 0 if leg.flags & FRESH else -self.reached[i]
            self.reached[i] = before[i] + (end.cycles * period[i] if end.cycles else 0)
        self.add_steady(self.reached, self.courses.row[end.step], end.since)
        for i in range(self.width):
            self.moments[i] += self.reached[i]

    cdef inline const double* features_at_end(self, const Leg* leg) noexcept nogil:
        """A failure just at a change is under the earlier conditions."""
        cdef Py_ssize_t row = leg.kind
        if self.courses.count:
            row = self.courses.row[
                moment_of(&self.courses, self.courses.of_kind[row], leg.stop * (1 - SAME_TIME)).step
            ]
        return self.features + row * self.terms


cdef vectorised take_exponentials(double* values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        values[i] = short_exp(min(max(values[i], -700), 700))
