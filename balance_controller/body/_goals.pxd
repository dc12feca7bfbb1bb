# What the gait asks of the whole body, in the odometry frame.

from balance_controller._geometry.points cimport Vector
from balance_controller.body._space cimport Rotation

cdef struct FootGoal:
    double bearing  # the most that it may bear, in weights; 0 for a foot in the air
    Rotation rotation  # of the ground under it, or its own in the air
    Vector position, velocity, acceleration, spin  # in the air

ctypedef FootGoal* FootGoalPointer

cdef struct Goals:
    Vector force  # from the ground, per unit of mass
    Vector cop
    Vector torque  # the rate of angular momentum about the CoM, per unit of mass
    double urgency  # from 0 to 1: how far `torque` comes before the posture
    double yaw  # of the base
    bint walking  # at a velocity. On stairs the pelvis must turn freely, to reach
    bint careful  # on given footholds, which a foot must not slide from
    FootGoal[2] feet

ctypedef Goals* GoalsPointer
