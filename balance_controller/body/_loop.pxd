cimport cython

from balance_controller.body._memory cimport Numbers
from balance_controller.body.estimation._dynamics cimport Dynamics
from balance_controller.body.estimation._state cimport State
from balance_controller.body.gait._gait cimport Gait
from balance_controller.body.whole_body._servo cimport Servo
from balance_controller.body.whole_body._tasks cimport WholeBody

@cython.final
cdef class Loop:
    cdef list kept
    cdef State state
    cdef Dynamics dynamics
    cdef Gait gait
    cdef Servo servo
    cdef WholeBody whole_body
    cdef Numbers efforts
    cdef bint changed
    cdef double[10] imu
    cdef double period
    cdef readonly double left_share, right_share, height, tilt, support, still_joints, still_imu

    cdef bint take(self, str name, object values, Numbers target, int size) except -1
