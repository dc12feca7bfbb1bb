cimport cython

@cython.final
cdef class Height:
    cdef double gravity, lower, upper, least, most, force_min, force_max
    cdef double floor, ceiling, period

    cdef void tilt(self, double upright) noexcept
    cdef double limit(self, double lift, double height) noexcept
    cdef double work(self, double lift, double start, double end) noexcept
    cdef double overshoot(self, double height, double rate) noexcept
    cdef bint stranded(self, double height, double rate) noexcept
    cdef double extreme_time(self, double height, double rate, bint upwards) noexcept
    cdef double braking(self, double height, double speed, bint upwards, double time) noexcept
    cdef double restrain(self, double stiffness, double height, double rate, double time) noexcept
