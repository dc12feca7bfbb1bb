cimport cython

from balance_controller.control._height cimport Height
from balance_controller.control._response cimport Response
from balance_controller.control._stance cimport Stance
from balance_controller.control._records cimport Memory

@cython.final
cdef class Leg:
    cdef Stance stance
    cdef Height limits, actual
    cdef public Response response
    cdef double gain, smoothing, release, leeway_release, ramp_time
    cdef double z, rate, held
    cdef Memory last

    cdef double hold(self, double rest_height, bint afresh) noexcept
    cdef double command(self, double extra, double margin, bint first) noexcept
    cdef double closing_rate(self) noexcept
    cdef double sustain(self, double extra) noexcept
    cdef double braking_time(self, double margin) noexcept
    cdef double ramp(self, double stiffness) noexcept
