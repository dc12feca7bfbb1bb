"""From a URDF and the IMU's frame to the parameters of a robot."""

import dataclasses
import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pinocchio as pin

from balance_controller._checks import Array, as_positive
from balance_controller.body.model import _anatomy as anatomy
from balance_controller.body.model import _motors as motors
from balance_controller.body.model._gains import motor_gains
from balance_controller.body.model._kinematics import Pose, build_model
from balance_controller.body.model._leg import Limb, measure
from balance_controller.body.model._parameters import JOINT, SIDES, check_name, file_text
from balance_controller.body.model._posture import Stance, clear_range, hang_arm
from balance_controller.body.model._robot import Robot
from balance_controller.body.model._shapes import Shapes
from balance_controller.body.model._soles import (
    SOLE_FLAG,
    Sole,
    find_sole,
    foot_balls,
    given_sole,
    standing_axes,
)
from balance_controller.body.model._tree import Tree
from balance_controller.body.model._urdf import load_urdf

# Legs stand at the first of these parts of their reach that keeps the joints clear of the limits.
_EXTENSIONS = (0.93, 0.94, 0.92, 0.95, 0.90, 0.96, 0.87, 0.97, 0.84, 0.98, 0.8)
_CLEARANCES = (0.15, 0.08, 0.02)  # rad
_STRAIGHTEST = 0.99  # of the reach: beyond it the knee must race to move the hip at all
_CROUCH = 0.85  # of the standing height
_FOOT_GAP = 0.1  # of the leg's length, between the feet
_DELAY = 0.006  # s: a tick each to sense, to compute and to act
_LEAST_FORCE = 0.3  # of the weight
_COP_MARGIN = 0.1  # of a sole's width


@dataclasses.dataclass(frozen=True)
class Description:
    """What setup found."""

    robot: Robot
    text: str  # of the parameter file
    notes: list[str]  # what was guessed, left out or may disappoint
    outline: Array  # (n, 3) points of the standing robot's shapes


def describe(
    urdf: str | os.PathLike[str],
    imu_frame: str,
    *,
    feet: Sequence[str] | None = None,
    sole: Sequence[float] | None = None,
    stance_width: float | None = None,
    leg_extension: float | None = None,
    lock: Sequence[str] = (),
    keep: Sequence[str] = (),
    package_paths: Sequence[str | os.PathLike[str]] = (),
    xacro_arguments: Sequence[str] = (),
    **parameters: Any,
) -> Description:
    """Do what `balancectl setup` does, without writing. The keywords are its flags.

    Any other keyword is a parameter, which replaces what was found.
    """
    text = load_urdf(urdf, package_paths=package_paths, xacro_arguments=xacro_arguments)
    tree = Tree(text, str(urdf))
    shapes, notes = Shapes(tree), tree.notes
    try:
        _check_flags(tree, feet, sole, stance_width, leg_extension)
        motors.lock_joints(tree, lock, keep)
        found = anatomy.legs_to(tree, *feet) if feet else anatomy.find_legs(tree)
        motors.lock_spinners(tree, found, keep)
        check_name("--imu-frame", imu_frame, tree.links, "link")
        found, model = _upright(tree, shapes, found, sided=bool(feet))
        zero = Pose(model)
        legs = [measure(zero, joints) for joints in anatomy.leg_joints(model, found)]
        soles = [_sole(zero, shapes, leg, sole) for leg in legs]
        stance = Stance(model, legs, soles, stance_width or _width(zero, shapes, legs, soles))
        angles, extension = _posture(zero, shapes, stance, legs, leg_extension, notes)
        pose = Pose(model, angles)
        values: dict[str, Any] = {"imu_frame": imu_frame, "pelvis": found.pelvis}
        for side, link, leg, each in zip(SIDES, found.feet, legs, soles, strict=True):
            place = pose.link(link).actInv(pose.data.oMi[leg.joints[-1]] * each.place)
            values[f"{side}_foot"] = link
            values[f"{side}_sole"] = _rounded(
                [*place.translation, *pin.rpy.matrixToRpy(place.rotation)]
            )
            values[f"{side}_sole_size"] = _rounded([each.length, each.width])
        indices = [joint - 2 for leg in legs for joint in leg.joints]
        efforts, speeds = motors.limits(tree, pose, indices, legs[0].reach)
        values |= _settings(pose, stance, legs, soles, efforts, extension, notes)
        gains = np.array(motor_gains(pose, efforts, indices))
        for i, name in enumerate(list(model.names)[2:]):
            rest = [float(f"{value:.3g}") for value in gains[:, i]]
            values[JOINT + name] = [*_rounded(angles[i : i + 1]), *rest, efforts[i], speeds[i]]
        values |= {**parameters, "robot_description": tree.urdf()}
        robot = Robot.from_parameters(values)
    except ValueError as error:
        raise ValueError(f"{urdf}: {error}") from None
    notes += motors.slow_joints(robot)
    if shapes.missing:
        notes.append(
            f"Meshes of {len(shapes.missing)} links could not be read, such as "
            f"{next(iter(shapes.missing.values()))}; --package-path says where they are."
        )
    outline = shapes.outline(pose, list(range(1, model.njoints))) + robot.standing_configuration[:3]
    return Description(robot, file_text(tree.name, robot.parameters | parameters), notes, outline)


def _check_flags(
    tree: Tree,
    feet: Sequence[str] | None,
    sole: Sequence[float] | None,
    width: float | None,
    extension: float | None,
) -> None:
    if not any(inertia.mass for inertia in tree.inertias.values()):
        raise ValueError("no link has a mass; balance needs each link's <inertial>")
    for link in feet or ():
        check_name("--feet", link, tree.links, "link")
    for name, value in zip(("BACK", "FRONT", "WIDTH", "DEPTH"), sole or (), strict=False):
        as_positive(f"{name} of --sole", value, or_zero=name in ("BACK", "DEPTH"))
    if width is not None:
        as_positive("--stance-width", width)
    if extension is not None and not 0.5 <= extension <= _STRAIGHTEST:
        raise ValueError(f"--leg-extension must be from 0.5 to {_STRAIGHTEST}, not {extension:g}")


def _upright(
    tree: Tree, shapes: Shapes, found: anatomy.Legs, sided: bool
) -> tuple[anatomy.Legs, pin.Model]:
    """Return the legs with the left one first, and a model with x forward and z up."""
    pose = Pose(build_model(tree, found.pelvis))
    legs = [measure(pose, joints) for joints in anatomy.leg_joints(pose.model, found)]
    balls, _ = foot_balls(pose, shapes, legs[0])
    axes = standing_axes(pose, legs, balls, pose.link(tree.root).rotation, sided)
    if (legs[0].hip - legs[1].hip + legs[0].ankle - legs[1].ankle) @ axes[:, 1] < 0.0:
        found = found._replace(feet=found.feet[::-1])
    return found, build_model(tree, found.pelvis, axes.T)


def _sole(pose: Pose, shapes: Shapes, leg: Limb, given: Sequence[float] | None) -> Sole:
    if given:
        return given_sole(pose, leg, *given)
    balls, source = foot_balls(pose, shapes, leg)
    if len(balls):
        return find_sole(pose, leg, balls, source)
    links = shapes.links(pose, [leg.joints[-1]])
    for link in links:
        if link in shapes.missing:
            raise ValueError(
                f"the foot's mesh {shapes.missing[link]} cannot be read; say where its package "
                f"is with --package-path, or {SOLE_FLAG}"
            )
    raise ValueError(f"the foot '{links[0]}' has no shape; {SOLE_FLAG}")


def _width(pose: Pose, shapes: Shapes, legs: list[Limb], soles: list[Sole]) -> float:
    """Return the distance between the soles' centres: ankles under hips, if the feet have room."""
    leg, sole = legs[0], soles[0]
    centre = (pose.data.oMi[leg.joints[-1]] * sole.place).translation[1]
    inner = max(centre - shapes.outline(pose, leg.joints[-1:])[:, 1].min(), sole.width / 2)
    under_hips = leg.hip[1] - legs[1].hip[1] + 2 * (centre - leg.ankle[1])
    return float(max(under_hips, 2 * inner + _FOOT_GAP * leg.reach))


def _posture(
    zero: Pose,
    shapes: Shapes,
    stance: Stance,
    legs: list[Limb],
    given: float | None,
    notes: list[str],
) -> tuple[Array, float]:
    """Return the standing angles, and the part of their reach at which the legs are."""
    model = zero.model

    def stand(angles: Array) -> tuple[Array, float]:
        for clear in _CLEARANCES:
            for extension in (given,) if given else _EXTENSIONS:
                if (solved := stance.solve(angles, extension, clear)) is not None:
                    return solved, extension
        raise ValueError(
            "within its joints' limits it cannot stand with both soles flat under its CoM. Try "
            f"another --leg-extension or --stance-width, {anatomy.FEET_FLAG}, or {SOLE_FLAG}"
        )

    angles = np.clip(0.0, *clear_range(model))
    for leg in legs:  # toes lie flat, even at a limit
        toes = np.array(model.subtrees[leg.joints[-1]], dtype=int)[1:] - 2
        angles[toes] = np.clip(0.0, *clear_range(model, 0.0))[toes]
    angles, _ = stand(angles)
    for arm in anatomy.find_arms(zero, legs):
        if not hang_arm(model, angles, arm, shapes, legs[0].reach):
            name = model.names[arm.joints[0]]
            notes.append(f"The arm at {name} may touch the body: check its standing angles.")
    return stand(angles)


def _settings(
    pose: Pose,
    stance: Stance,
    legs: list[Limb],
    soles: list[Sole],
    efforts: Array,
    extension: float,
    notes: list[str],
) -> dict[str, float]:
    angles, mass = pose.q[7:], pin.computeTotalMass(pose.model)
    height = stance.height(angles)
    heights = [height]
    for extensions in (
        np.linspace(extension, _STRAIGHTEST, 7),
        extension - np.arange(0, 0.3, 0.02),
    ):
        posture: Array | None = angles
        for each in extensions[1:]:
            if posture is not None and heights[-1] > _CROUCH * height:
                posture = stance.solve(posture, each, _CLEARANCES[-1])
                heights += [] if posture is None else [stance.height(posture)]
    force = motors.most_force(pose, legs, stance.places(angles)[0], efforts, notes)
    values = {
        "mass": mass,
        "target_height": height,
        "height_min": max(min(heights), _CROUCH * height),
        "height_max": max(heights),
        "force_min": _LEAST_FORCE * mass * motors.GRAVITY,
        "force_max": force,
        "stiffness_max": force / mass / height,
        "friction": 0.7,
        "cop_margin": _COP_MARGIN * min(sole.width for sole in soles),
        "actuation_delay": _DELAY,
    }
    return {name: round(value, 3 - math.floor(math.log10(value))) for name, value in values.items()}


def _rounded(values: Any) -> list[float]:
    return [round(float(value), 4) + 0.0 for value in values]
