cimport cython

from balance_controller.body._readings cimport Readings
from balance_controller.body.estimation._dynamics cimport Dynamics
from balance_controller.body.estimation._state cimport State
from balance_controller.body.gait._gait cimport Gait
from balance_controller.body.whole_body._servo cimport Servo
from balance_controller.body.whole_body._tasks cimport WholeBody

@cython.final
cdef class Loop:
    cdef State state
    cdef Dynamics dynamics
    cdef Gait gait
    cdef Servo servo
    cdef WholeBody whole_body
    cdef Readings readings
    cdef double period, fading, fading_time
    cdef public bint engaged, balancing, doubting
    cdef readonly double left_share, right_share, carried, speed, height, tilt
    cdef readonly str frozen

    cdef void sense(self) except *
    cdef void mix(self) noexcept
    cdef void mind_harness(self) noexcept
