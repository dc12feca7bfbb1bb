"""The whole-body controller: an inverse-dynamics QP from a contact force to joint torques.

The unknowns are x = (q̈, w): the accelerations of the base and the joints, and the wrench under
each loaded sole, in the sole's frame and per unit of the robot's mass.

    minimise    the weighted errors of the tasks: soles, force, moment, torso, posture
    subject to  M q̈ + h − m Σ Jᵀ w = (0, τ), with τ within the torque limits
                each w within its sole's friction and CoP limits
                q̈ such that each joint can still stop before its limits
"""

import math
from typing import NamedTuple

import daqp
import numpy as np

from balance_controller._checks import Array
from balance_controller.sim.humanoid._body import BASE, Body, Frame
from balance_controller.sim.humanoid._geometry import Pose, turn
from balance_controller.sim.humanoid._wrench_cone import wrench_cones

# Weights of the tasks' errors, which are in m/s² and rad/s².
_STANCE_WEIGHT = 100.0
_SWING_WEIGHT = 3.0
_DIRECTION_WEIGHT = 50.0  # the force across the leg, which sets the CoP
_MOMENT_WEIGHT = 3.0  # about the CoM, in m²/s²: what moves the true CoP off the commanded one
_MAGNITUDE_WEIGHT = 2.0  # the force along the leg, λ: the first to yield at a torque limit
_TORSO_WEIGHT = 0.3
_POSTURE_WEIGHT = 0.03
_LEG_WEIGHT = 0.003  # the other tasks leave the legs no freedom
_WRENCH_WEIGHTS = np.array([0.03, 0.03, 0.01, 0.3, 0.3, 0.3])  # share the load; spare the ankles

# Natural frequencies of the critically damped feedback, rad/s.
_SOLE_FREQUENCY = 30.0
_TORSO_FREQUENCY = 10.0
_POSTURE_FREQUENCY = 7.0
_LIMIT_FREQUENCY = 30.0

_KNEE_MIN = 0.15  # rad; a straight knee is singular
_RESCUE_STIFFNESS, _RESCUE_DAMPING = 300.0, 10.0  # N m/rad and N m s/rad
_IDENTITY = np.eye(3)
_UNBOUNDED = 1e30
_INEQUALITY, _EQUALITY = 0, 5  # DAQP's kinds of constraint


class SoleTarget(NamedTuple):
    """Where a sole should be, how it should move there, (6,) each, and whether it bears weight."""

    pose: Pose
    loaded: bool
    velocity: Array = np.zeros(6)
    acceleration: Array = np.zeros(6)


class _Task(NamedTuple):
    """The wish that `matrix` times the unknowns be `value`; `weight` may differ by row."""

    weight: float | Array
    matrix: Array
    value: Array


class WholeBodyController:
    """Tracks a contact force while it keeps the torso upright and the posture it started in.

    Attributes:
        failures: The number of ticks at which the QP had no solution.
    """

    def __init__(self, body: Body) -> None:
        self._body = body
        self._posture = body.angles.copy()
        self._lowest, self._highest = body.angle_limits.copy()
        self._lowest[["KNEE" in name for name in body.joint_names]] = _KNEE_MIN
        size = len(body.bias)
        self._joints = np.eye(size)[BASE:]
        self._posture_weights = np.array(
            [_LEG_WEIGHT if leg else _POSTURE_WEIGHT for leg in body.in_leg]
        )
        self._efforts = np.concatenate([np.zeros(BASE), body.torque_limits])
        self._cones = {soles: wrench_cones(soles, size) for soles in (1, 2)}
        self.failures = 0

    def torques(self, force: Array, targets: list[SoleTarget]) -> Array:
        """Return the joint torques for a contact `force`, (3,), per unit of mass."""
        body = self._body
        loaded = [sole for sole, target in zip(body.soles, targets, strict=True) if target.loaded]
        contact = _force_tasks(force, loaded)
        if not any(target.velocity.any() for target in targets):  # a swinging leg needs a moment
            contact.append(_moment_task(body.com, loaded))
        hessian, gradient = _least_squares(self._motion_tasks(targets), contact)
        dynamics = np.hstack([body.inertia, *(-body.mass * _wrench_map(sole) for sole in loaded)])
        solution = self._solve(hessian, gradient, dynamics)
        if solution is None:
            return self._rescue()
        return (dynamics @ solution + body.bias)[BASE:]

    def _rescue(self) -> Array:
        """For a tick whose limits contradict each other: servo each joint to the posture."""
        body = self._body
        self.failures += 1
        torques = _RESCUE_STIFFNESS * (self._posture - body.angles) - _RESCUE_DAMPING * body.rates
        return np.clip(torques, -body.torque_limits, body.torque_limits)

    def _motion_tasks(self, targets: list[SoleTarget]) -> list[_Task]:
        """The tasks on q̈: move the soles, keep the torso upright, return to the posture."""
        body = self._body
        tasks = []
        for sole, target in zip(body.soles, targets, strict=True):
            error = sole.error(target.pose)
            if target.loaded:
                error = _without_slip(error, target.pose.rotation[:, 2])
            feedback = _spring(_SOLE_FREQUENCY, error, target.velocity - sole.velocity)
            wanted = target.acceleration + feedback
            weight = _STANCE_WEIGHT if target.loaded else _SWING_WEIGHT
            tasks.append(_Task(weight, sole.jacobian, wanted - sole.drift))
        for link in (body.pelvis, body.chest):
            error = turn(link.pose.rotation, _IDENTITY)
            wanted = _spring(_TORSO_FREQUENCY, error, -link.velocity[3:])
            tasks.append(_Task(_TORSO_WEIGHT, link.jacobian[3:], wanted - link.drift[3:]))
        wanted = _spring(_POSTURE_FREQUENCY, self._posture - body.angles, -body.rates)
        tasks.append(_Task(self._posture_weights, self._joints, wanted))
        return tasks

    def _solve(self, hessian: Array, gradient: Array, dynamics: Array) -> Array | None:
        """Return the best x within the limits, or None if no x meets them all."""
        body = self._body
        soles = (len(gradient) - len(body.bias)) // 6
        cones, preloads = self._cones[soles]
        # Rows: bounds on q̈, the equations of motion, the cones. Nothing drives the base.
        free = np.full(BASE, _UNBOUNDED)
        least = _spring(_LIMIT_FREQUENCY, self._lowest - body.angles, -body.rates)
        most = _spring(_LIMIT_FREQUENCY, self._highest - body.angles, -body.rates)
        lower = np.concatenate([-free, least, -self._efforts - body.bias, preloads])
        upper = np.concatenate(
            [free, most, self._efforts - body.bias, np.full(len(cones), _UNBOUNDED)]
        )
        kinds = np.where(lower == upper, _EQUALITY, _INEQUALITY).astype(np.intc)
        rows = np.vstack([dynamics, cones])
        solution, _, outcome, _ = daqp.solve(hessian, gradient, rows, upper, lower, kinds)
        return solution if outcome > 0 and np.isfinite(solution).all() else None


def _spring(frequency: float, error: Array, rate_error: Array) -> Array:
    """The acceleration of a critically damped spring."""
    return frequency * frequency * error + 2.0 * frequency * rate_error


def _without_slip(error: Array, normal: Array) -> Array:
    """Keep the lift and tilt of a sole's error: pulling against friction would bias the force."""
    lift, twist = np.outer(error.reshape(2, 3) @ normal, normal)
    return np.concatenate([lift, error[3:] - twist])


def _force_tasks(force: Array, loaded: list[Frame]) -> list[_Task]:
    """The tasks on w: add up to `force`, and be small."""
    total = np.zeros((3, 6 * len(loaded)))
    for i, sole in enumerate(loaded):
        total[:, 6 * i : 6 * i + 3] = sole.pose.rotation
    along = force / max(math.hypot(*force), 1e-9)
    weight = _DIRECTION_WEIGHT * _IDENTITY
    weight += (_MAGNITUDE_WEIGHT - _DIRECTION_WEIGHT) * np.outer(along, along)
    size = total.shape[1]
    return [
        _Task(1.0, weight @ total, weight @ force),
        _Task(np.tile(_WRENCH_WEIGHTS, len(loaded)), np.eye(size), np.zeros(size)),
    ]


def _moment_task(com: Array, loaded: list[Frame]) -> _Task:
    """The task on w that the model assumes: no roll or pitch moment about the CoM."""
    blocks = []
    for sole in loaded:
        (x, y, z), rotation = sole.pose.position - com, sole.pose.rotation
        blocks += [np.array([[0.0, -z, y], [z, 0.0, -x]]) @ rotation, rotation[:2]]
    return _Task(_MOMENT_WEIGHT, np.hstack(blocks), np.zeros(2))


def _least_squares(motion: list[_Task], contact: list[_Task]) -> tuple[Array, Array]:
    """Return H and g of the cost ½ xᵀ H x + gᵀ x, for tasks on q̈ and tasks on w."""
    split = motion[0].matrix.shape[1]
    size = split + contact[0].matrix.shape[1]
    hessian, gradient = np.zeros((size, size)), np.zeros(size)
    for tasks, part in ((motion, slice(split)), (contact, slice(split, size))):
        transposed = np.hstack([task.weight * task.matrix.T for task in tasks])
        hessian[part, part] = transposed @ transposed.T
        gradient[part] = -transposed @ np.concatenate([task.weight * task.value for task in tasks])
    return hessian, gradient


def _wrench_map(sole: Frame) -> Array:
    """Jᵀ for a wrench in the sole's own frame, (n, 6)."""
    rotation = sole.pose.rotation
    return np.hstack([sole.jacobian[:3].T @ rotation, sole.jacobian[3:].T @ rotation])
