cimport cython

from balance_controller._geometry.points cimport Vector
from balance_controller.body._memory cimport Indices, Numbers, Table
from balance_controller.body._space cimport Rotation, Spatial
from balance_controller.body.estimation._dynamics cimport Dynamics, Leg, Link
from balance_controller.body.estimation._state cimport State

cdef enum:
    CONE_ROWS = 14

@cython.final
cdef class Program:
    cdef list kept
    cdef State state
    cdef Dynamics dynamics
    cdef Indices joints
    cdef int moving, size
    cdef double force_unit, moment_unit, acceleration_unit
    cdef Table hessian, constraints, base, torque, wrenches
    cdef Numbers gradient, upper, lower, row, solution
    cdef Numbers angle_min, angle_max, top_speed, effort_max
    cdef object arrays, solver

    cdef void begin(self) noexcept
    cdef void add_foot(self, int side, Rotation ground, double bearing, double friction, double margin) noexcept
    cdef void add_dynamics(self) noexcept
    cdef void limit_joints(self) noexcept
    cdef void add_row(self, double target, double weight, int first) noexcept
    cdef void want(self, int variable, double target, double weight) noexcept
    cdef void want_motion(self, Link link, Spatial direction, double target, double weight) noexcept
    cdef void want_turn(self, int axis, double target, double weight) noexcept
    cdef void want_wrench(self, Spatial direction, double target, double weight) noexcept
    cdef bint solve(self) except -1
    cdef double effort(self, int joint) noexcept
