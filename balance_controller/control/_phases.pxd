cimport cython

from balance_controller._geometry.points cimport Vector

cdef enum:
    MOST_PHASES = 8

cdef struct Phase:
    double duration, stiffness
    Vector cop
    double root, sinh, cosh, known_duration, known_stiffness
    double divisor
    Vector pivot, aim, end

ctypedef Phase* PhasePointer

@cython.final
cdef class Phases:
    cdef Phase[MOST_PHASES] phase
    cdef int count
    cdef double gravity, omega
    cdef Vector shortfall

    cdef void capture(self, Vector position, Vector velocity, Vector rest, double height) noexcept
    cdef Vector overshoot(self, int last) noexcept
