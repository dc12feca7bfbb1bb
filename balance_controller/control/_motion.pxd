cimport cython

from balance_controller._geometry.points cimport HISTORY, Vector

cdef class Motion:
    cdef Vector position, velocity

    cdef void advance(self, double stiffness, Vector cop, double gravity, double time) noexcept

@cython.final
cdef class History(Motion):
    cdef int newest, size
    cdef long long[HISTORY] start
    cdef double[HISTORY] stiffness
    cdef Vector[HISTORY] cop
