"""The simulated body: its state and its rigid-body dynamics, from MuJoCo."""

import mujoco
import numpy as np

from balance_controller._checks import Array
from balance_controller.sim.humanoid._geometry import Pose, turn
from balance_controller.sim.humanoid._model import CHEST, PELVIS, SIDES

BASE = 6  # the floating base takes the first six velocities; the joints follow

_NOMINAL = {"HIP_P": -0.45, "KNEE": 0.9, "ANKLE_P": -0.45, "ELBOW_P": -0.5, "SHOULDER_P": 0.15}


class Frame:
    """A site on the body. Six-vectors are linear, then angular, along the world's axes.

    Attributes:
        pose: Where it is. The arrays follow the simulation: copy what must last.
        jacobian: J, (6, n), which gives its velocity from the body's.
        velocity: J q̇, (6,).
        drift: J̇ q̇, (6,), its acceleration when q̈ is zero.
    """

    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, site: str) -> None:
        self._model, self._data = model, data
        self._link = int(model.site(site).bodyid[0])
        self._jacobian_rate = np.zeros((6, model.nv))
        self.pose = Pose(data.site(site).xpos, data.site(site).xmat.reshape(3, 3))
        self.jacobian = np.zeros((6, model.nv))
        self.velocity, self.drift = np.zeros(6), np.zeros(6)

    def update(self) -> None:
        """Follow a new state of the body."""
        model, data, rate = self._model, self._data, self._jacobian_rate
        point = self.pose.position
        mujoco.mj_jac(model, data, self.jacobian[:3], self.jacobian[3:], point, self._link)
        mujoco.mj_jacDot(model, data, rate[:3], rate[3:], point, self._link)
        self.velocity, self.drift = self.jacobian @ data.qvel, rate @ data.qvel

    def error(self, target: Pose) -> Array:
        """Return the displacement and the turn that lead to `target`, (6,)."""
        return np.concatenate(
            [target.position - self.pose.position, turn(self.pose.rotation, target.rotation)]
        )


class Body:
    """JVRC-1, moved by joint torques. The arrays follow the simulation: copy what must last.

    Attributes:
        com, com_velocity: The centre of mass, (3,) each.
        angles, rates, torques: The joints, in the order of `joint_names`.
        gyro, accelerometer: The IMU in the pelvis, along the pelvis's axes, (3,) each.
        inertia, bias: M and h of the equations of motion, M q̈ + h = τ + Σ Jᵀ w.
        soles: The frames at the middle of the left and the right sole.
        sole_contacts: For each sole, the points where it touches the ground, (n, 3).
        down: Whether anything but the soles touches the ground.
    """

    def __init__(self, model: mujoco.MjModel) -> None:
        self.model, self.data = model, mujoco.MjData(model)
        self._root = model.body(PELVIS).id
        self._sole_geoms = [model.geom(f"{side}_sole").id for side in SIDES]
        self._first_geom = int(model.body_geomnum[0])
        self.mass = float(model.body_subtreemass[self._root])
        self.joint_names: list[str] = [model.joint(i).name for i in range(1, model.njnt)]
        self.in_leg = [name.split("_")[1] in ("HIP", "KNEE", "ANKLE") for name in self.joint_names]
        self.angle_limits: Array = model.jnt_range[1:].T
        self.torque_limits: Array = model.jnt_actfrcrange[1:, 1]
        self.com: Array = self.data.subtree_com[self._root]
        self.com_velocity: Array = self.data.subtree_linvel[self._root]
        self.angles: Array = self.data.qpos[BASE + 1 :]
        self.rates: Array = self.data.qvel[BASE:]
        self.torques: Array = self.data.actuator_force
        self.gyro: Array = self.data.sensor("gyro").data
        self.accelerometer: Array = self.data.sensor("accelerometer").data
        self.inertia = np.zeros((model.nv, model.nv))
        self.bias: Array = self.data.qfrc_bias
        self.soles = [Frame(model, self.data, f"{side}_sole") for side in SIDES]
        self.pelvis = Frame(model, self.data, PELVIS)
        self.chest = Frame(model, self.data, CHEST)
        self.sole_contacts: list[Array] = []
        self.down = False

    def place(self, com: Array, soles: list[Pose]) -> None:
        """Put the body upright and at rest, with the CoM and the soles there (Newton's method)."""
        model, data = self.model, self.data
        self.angles[:] = [_NOMINAL.get(name[2:], 0.0) for name in self.joint_names]
        free = [0, 1, 2, *(BASE + np.flatnonzero(self.in_leg))]
        com_jacobian, change = np.zeros((3, model.nv)), np.zeros(model.nv)
        data.qpos[:3] = com
        for _ in range(30):
            self._update()
            errors = [sole.error(pose) for sole, pose in zip(self.soles, soles, strict=True)]
            error = np.concatenate([com - self.com, *errors])
            if np.abs(error).max() < 1e-9:
                mujoco.mj_forward(model, data)
                return
            mujoco.mj_jacSubtreeCom(model, data, com_jacobian, self._root)
            jacobian = np.vstack([com_jacobian, *(sole.jacobian for sole in self.soles)])
            change[free] = np.linalg.lstsq(jacobian[:, free], error, rcond=None)[0]
            mujoco.mj_integratePos(model, data.qpos, change, 1.0)
        raise ValueError(f"the legs cannot hold the CoM at a height of {com[2]:g} m")

    def step(self, torques: Array, push: Array) -> None:
        """Simulate one time step. `push` is a force on the pelvis, in N, through the CoM."""
        data = self.data
        data.ctrl[:] = torques
        data.xfrc_applied[self._root, :3] = push
        arm = self.com - data.xipos[self._root]
        mujoco.mju_cross(data.xfrc_applied[self._root, 3:], arm, push)
        mujoco.mj_step2(self.model, data)
        self._update()

    def _update(self) -> None:
        model, data = self.model, self.data
        mujoco.mj_step1(model, data)
        mujoco.mj_subtreeVel(model, data)
        mujoco.mj_fullM(model, data, self.inertia)
        for frame in (*self.soles, self.pelvis, self.chest):
            frame.update()
        # The ground's geoms come first in the model, so the greater of a pair is on the body.
        points, pairs = data.contact.pos, data.contact.geom.tolist()
        touching = [max(pair) if min(pair) < self._first_geom else -1 for pair in pairs]
        self.sole_contacts = [
            points[[geom == sole for geom in touching]] for sole in self._sole_geoms
        ]
        self.down = any(geom >= 0 and geom not in self._sole_geoms for geom in touching)
