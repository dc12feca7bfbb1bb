cimport cython

@cython.final
cdef class Height:
    cdef double gravity, lower, upper, least, most, force_min, force_max
    cdef double floor, ceiling, period, height_min, height_max, target

    cdef void tilt(self, double upright) noexcept
    cdef void find_window(self) noexcept
    cdef void rescale(self, Height nominal, double scale) noexcept
    cdef double limit(self, double lift, double z) noexcept
    cdef double work(self, double lift, double z0, double z1) noexcept
    cdef double overshoot(self, double z, double rate) noexcept
    cdef bint stranded(self, double z, double rate) noexcept
    cdef double extreme_time(self, double z, double rate, bint upwards) noexcept
    cdef double end_height(self, double z, double rate, bint upwards) noexcept
    cdef double braking(self, double z, double speed, bint upwards, double t_b) noexcept
    cdef double restrain(self, double stiffness, double z, double rate, double t_b) noexcept
    cdef double allowed(self, double stiffness, double z) noexcept
