# A clock for each course, which runs at the weight of the conditions that hold.

@cython.final
cdef class CourseClocks(Workspace):
    """The caller keeps both arguments alive."""

    def __cinit__(self, courses, weight):
        self.courses = view_courses(courses, len(courses.of_group))
        self.weight = doubles_in(weight, courses.row.max() + 1)
        self.before = self.doubles(len(courses.time) + self.courses.count)
        self.wind_up()

    cdef int wind_up(self) except -1 nogil:
        """After a change to the weights or the times."""
        cdef const Courses* courses = &self.courses
        cdef Py_ssize_t course, step
        cdef double* before
        for course in range(courses.count):
            before = self.before + course
            before[courses.start[course]] = 0
            for step in range(courses.start[course], courses.start[course + 1]):
                before[step + 1] = before[step] + self.weight[courses.row[step]] * (
                    step_end(courses, course, step) - courses.time[step]
                )
        return self.spend(courses.start[courses.count])

    cdef double first_weight(self, Py_ssize_t course) noexcept nogil:
        return self.weight[self.courses.row[self.courses.start[course]]]

    cdef double read(self, double time) noexcept nogil:
        cdef Moment now = moment_of(&self.courses, self.course, time)
        cdef const double* before = self.before + self.course
        cdef double clock = before[now.step] + now.since * self.weight[self.courses.row[now.step]]
        if now.cycles:
            clock += now.cycles * before[self.courses.start[self.course + 1]]
        return clock

    cdef double time_of(self, double clock) noexcept nogil:
        if not clock < INFINITY:
            return INFINITY
        cdef const double* before = self.before + self.course
        cdef Py_ssize_t step = self.courses.start[self.course]
        cdef Py_ssize_t end = self.courses.start[self.course + 1]
        cdef double period = self.courses.period[self.course], cycles = 0
        if period:
            cycles = floor(clock / before[end])
            clock = max(clock - cycles * before[end], 0)
        step += count_up_to(before + step + 1, end - step - 1, clock)
        return cycles * period + self.courses.time[step] + (
            (clock - before[step]) / self.weight[self.courses.row[step]]
        )
