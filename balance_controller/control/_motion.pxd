cimport cython

from balance_controller._geometry.points cimport HISTORY, Vector
from balance_controller.control._records cimport Legs

cdef class Motion:
    cdef Vector position, velocity

    cdef void advance(self, double stiffness, Vector cop, double gravity, double time) noexcept

@cython.final
cdef class History(Motion):
    cdef double gravity, lag, standing_height, lead_rate
    cdef int newest, size
    cdef long long[HISTORY] start
    cdef Legs[HISTORY] asked, reached
    cdef Legs mean
    cdef bint known

    cdef int index(self, int back) noexcept
    cdef int later_than(self, long long time) noexcept
    cdef bint is_known(self, int back) noexcept
    cdef Legs legs_at(self, int i, long long time) noexcept
    cdef void carry(self, Vector position, Vector velocity, long long start, long long end) noexcept

cdef double mean_decay(double time, double lag) noexcept
