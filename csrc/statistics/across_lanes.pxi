# The bands' suprema for several draws at a time. The draws are those of `Statistic.simulate`.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from sosc._kernels.group cimport MOST_LANES, MOST_STAGES, Answer, Group
from sosc._kernels.lanes cimport Lanes
from sosc._kernels.likelihood cimport Load
from sosc._kernels.samples cimport Rows, allocate_events, allocate_rows
from sosc._kernels.simulation cimport PooledSource


@cython.final
cdef class AcrossLanes(Statistic):
    """Wraps a `CubeRootSupremum` or `WaldSupremum`, which takes the draws that lanes cannot.

    Or it wraps a `StairsSupremum`, if the lanes have been told where to `trace_at`. `start` then
    has the load's parameters.
    """

    cdef Statistic plain
    cdef Lanes lanes
    cdef list owners
    cdef PooledSource pooled  # the source, if the lanes draw for it

    def __init__(self, Statistic plain not None, Lanes lanes not None, start=None):
        cdef Likelihood model = plain.model
        cdef Load load = model.load
        self.plain, self.lanes, self.model = plain, lanes, model
        lanes.check_model(model.own, load.by_stage(), load.is_scalar(), model.described_terms())
        if isinstance(plain, CubeRootSupremum):
            lanes.want_suprema(
                (<CubeRootSupremum>plain).start, load.size(load.width), model.tolerance
            )
        elif isinstance(plain, StairsSupremum) and lanes.shared_terms is not None:
            lanes.want_suprema(doubles_in(start, len(start)), len(start), model.tolerance)
        elif not isinstance(plain, WaldSupremum):
            raise TypeError("lanes cannot measure this statistic")

    cdef double measure(self, Events* events) except? -1 nogil:
        return self.plain.measure(events)

    def simulate(self, Source source not None, bit_generator, Py_ssize_t draws):
        cdef bitgen_t* bits = open_stream(bit_generator)
        cdef Group* group = &self.lanes.group
        cdef Py_ssize_t lane, draw, waiting = 0
        cdef Py_ssize_t[MOST_LANES] places
        self.check_room(source)
        self.lay_out(source)
        values = np.full(draws, NAN)
        cdef double* view = doubles_in(values, draws)
        with nogil:
            for draw in range(draws):
                places[waiting] = draw
                if group.pooled:
                    self.pooled.take_seed(bits, group.seeds[waiting])
                    waiting += 1
                elif source.draw(bits):
                    if group.terms < 0:
                        copy_events(group.events + waiting, &source.events)
                    else:
                        copy_rows(group.events + waiting, &source.events)
                    waiting += 1
                if waiting == self.lanes.width or draw == draws - 1:
                    group.filled = waiting
                    self.lanes.solve()
                    for lane in range(waiting):
                        view[places[lane]] = self.measure_lane(lane)
                    waiting = 0
        return values

    cdef int lay_out(self, Source source) except -1:
        cdef Group* group = &self.lanes.group
        cdef const Rows* rows = &source.events.rows
        cdef Py_ssize_t lane, systems = source.events.systems
        group.pooled = group.supremum and isinstance(source, PooledSource)
        if group.pooled:
            self.pooled = source
            copy(group.rate, self.pooled.rate, min(source.stages, MOST_STAGES))
            for lane in range(self.lanes.width):
                group.events[lane] = source.events
            return 0
        self.owners = [Workspace() for _ in range(self.lanes.width)]
        if group.terms >= 0 and not (
            rows.start != NULL and rows.entry == NULL and rows.after == NULL
            and rows.kinds == len(self.lanes.shared_terms)
        ):
            raise ValueError("these lanes are for other draws")
        for lane in range(self.lanes.width):
            if group.terms < 0:
                allocate_events(self.owners[lane], group.events + lane, systems, source.capacity)
            else:
                group.events[lane] = source.events
                allocate_rows(self.owners[lane], &group.events[lane].rows, systems, source.capacity)
        return 0

    cdef double measure_lane(self, Py_ssize_t lane) except? -1 nogil:
        cdef Answer* answer = self.lanes.group.answers + lane
        if not answer.is_solved:
            if self.lanes.group.pooled:
                self.pooled.draw_from(self.lanes.group.seeds[lane])
            return self.plain.measure(self.lanes.group.events + lane)
        if self.lanes.group.supremum:
            return answer.supremum
        self.model.stages, self.model.origin = self.lanes.group.events[lane].stages, answer.origin
        copy(self.model.psi, answer.psi, answer.size)
        copy(self.model.covariance, answer.covariance, answer.size * answer.size)
        return self.model.wald_distance()


cdef inline void copy_events(Events* target, const Events* source) noexcept nogil:
    """Without the gaps, which only a known shape reads."""
    cdef Py_ssize_t size = source.start[source.systems]
    target.stages, target.tied = source.stages, source.tied
    memcpy(target.start, source.start, (source.systems + 1) * sizeof(int64_t))
    memcpy(target.time, source.time, size * sizeof(double))
    memcpy(target.risk, source.risk, size * sizeof(int32_t))
    memcpy(target.failed, source.failed, size)


cdef inline void copy_rows(Events* target, const Events* source) noexcept nogil:
    cdef Py_ssize_t size = source.rows.start[source.systems]
    target.stages, target.tied, target.rows.kinds = source.stages, source.tied, source.rows.kinds
    memcpy(target.rows.start, source.rows.start, (source.systems + 1) * sizeof(int64_t))
    memcpy(target.rows.time, source.rows.time, size * sizeof(double))
    memcpy(target.rows.count, source.rows.count, size * sizeof(int64_t))
    memcpy(target.rows.kind, source.rows.kind, size * sizeof(int32_t))
    memcpy(target.rows.failed, source.rows.failed, size)
