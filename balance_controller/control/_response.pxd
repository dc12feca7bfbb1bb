cimport cython

from balance_controller._geometry.points cimport Vector
from balance_controller.control._motion cimport History
from balance_controller.control._records cimport FITS, Fit

@cython.final
cdef class Response:
    cdef readonly double lag, scale, noise
    cdef double rise, pending, kick, known_lag
    cdef bint continuous

    cdef History history
    cdef double known_delay, timeout, filter_time, z_noise, rate_noise
    cdef long long stamp
    cdef Vector position, velocity
    cdef double states, since_kick, last_miss, variance
    cdef Fit[FITS] fits
    cdef int best

    cdef double lead_rate(self) noexcept
    cdef double doubt(self) noexcept
    cdef bint weigh_miss(self, Vector position, Vector velocity, double time) noexcept
    cdef void update_fits(self, double height, double change, double time, bint kicked) noexcept
    cdef void choose_fit(self, double time) noexcept
    cdef void filter(self, Vector position, Vector velocity, double time, bint kicked) noexcept
    cdef void conclude(self) noexcept
