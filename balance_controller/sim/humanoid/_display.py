"""Shows the humanoid, in a video file or in MuJoCo's window."""

import math
import os
import sys
import threading
from pathlib import Path
from typing import Any

import imageio.v2 as imageio
import mujoco
import numpy as np
from numpy.typing import NDArray

from balance_controller._checks import Array
from balance_controller.control import Status
from balance_controller.sim.humanoid._geometry import SOLE_LENGTH, SOLE_WIDTH
from balance_controller.sim.humanoid._model import GRAVITY
from balance_controller.sim.humanoid._robot import Humanoid

FRAME_RATE = 25  # per simulated second
_FORMATS = (".mp4", ".mkv", ".mov", ".avi")
_GREEN, _RED, _BLUE = (0.1, 0.7, 0.25, 1.0), (0.9, 0.1, 0.1, 1.0), (0.1, 0.35, 0.95, 1.0)


class Camera:
    """Renders pictures of the robot off screen. Raises OSError where there is no OpenGL."""

    def __init__(self, robot: Humanoid, width: int = 640, height: int = 480) -> None:
        self._robot, self._area = robot, mujoco.MjrRect(0, 0, width, height)
        try:
            self._gl = _open_gl(width, height)
            self._gl.make_current()
            self._context = mujoco.MjrContext(robot.body.model, mujoco.mjtFontScale.mjFONTSCALE_100)
        except Exception as error:  # each back end fails in its own way
            raise OSError(
                f"cannot render without OpenGL ({error}): install libegl1 and libgl1-mesa-dri, "
                "or name a back end in MUJOCO_GL"
            ) from error
        mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, self._context)
        self._scene = mujoco.MjvScene(robot.body.model, 200)
        self._view = mujoco.MjvCamera()
        _aim(self._view)

    def picture(self) -> NDArray[np.uint8]:
        """Return the present scene, (height, width, 3)."""
        body, everything = self._robot.body, mujoco.mjtCatBit.mjCAT_ALL
        self._gl.make_current()
        mujoco.mjv_updateScene(
            body.model, body.data, mujoco.MjvOption(), None, self._view, everything, self._scene
        )
        _annotate(self._scene, self._robot)
        mujoco.mjr_render(self._area, self._scene, self._context)
        pixels = np.empty((self._area.height, self._area.width, 3), np.uint8)
        mujoco.mjr_readPixels(pixels, None, self._area, self._context)
        return pixels[::-1].copy()

    def close(self) -> None:
        """Free the OpenGL context."""
        self._gl.make_current()
        self._context.free()
        self._gl.free()


class Video:
    """Writes the run to a video file, frame by frame."""

    is_open = True

    def __init__(self, robot: Humanoid, path: Path) -> None:
        if path.suffix.lower() not in _FORMATS:
            raise ValueError(f"video must end in one of {', '.join(_FORMATS)}, not {str(path)!r}")
        if os.path.lexists(path):
            raise FileExistsError(f"{path} exists already; remove it or name another video")
        if not os.access(path.parent, os.W_OK):
            raise OSError(f"cannot write the video {path}: check the folder and its permissions")
        self._camera = Camera(robot)
        self._writer = imageio.get_writer(path.absolute(), fps=FRAME_RATE)

    def show(self) -> None:
        """Add a frame."""
        self._writer.append_data(self._camera.picture())

    def close(self) -> None:
        """Finish the file."""
        self._writer.close()
        self._camera.close()


class Viewer:
    """MuJoCo's interactive window."""

    def __init__(self, robot: Humanoid) -> None:
        import glfw
        import mujoco.viewer

        # Without this check, MuJoCo ends the whole process.
        if _headless() or not glfw.init():
            raise OSError("the viewer needs a display; without one, render a video")
        self._robot, others = robot, set(threading.enumerate())
        self._window = mujoco.viewer.launch_passive(
            robot.body.model, robot.body.data, show_left_ui=False, show_right_ui=False
        )
        self._threads = set(threading.enumerate()) - others
        with self._window.lock():
            _aim(self._window.cam)

    @property
    def is_open(self) -> bool:
        """Whether the user has left the window open."""
        return bool(self._window.is_running())

    def show(self) -> None:
        """Bring the window up to date."""
        with self._window.lock():
            self._window.user_scn.ngeom = 0
            _annotate(self._window.user_scn, self._robot)
        self._window.sync()

    def close(self) -> None:
        """Close the window, and wait for it: exiting while it still draws crashes Python."""
        self._window.close()
        for thread in self._threads:
            thread.join(5.0)


def _headless() -> bool:
    return sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def _open_gl(width: int, height: int) -> Any:
    if _headless() and not os.environ.get("MUJOCO_GL"):
        from mujoco.egl import GLContext  # MuJoCo's default needs a display

        return GLContext(width, height)
    return mujoco.GLContext(width, height)


def _aim(view: mujoco.MjvCamera) -> None:
    view.lookat[:] = (0.15, 0.0, 0.87)
    view.distance, view.azimuth, view.elevation = 2.65, 108.0, -10.0


def _annotate(scene: mujoco.MjvScene, robot: Humanoid) -> None:
    """Draw the commanded force (green if OK, else red), the push and the foothold."""
    command, com = robot.reference.command(robot.time), robot.body.com
    if command is not None:
        colour = _GREEN if command.status is Status.OK else _RED
        force = command.stiffness * (com - command.cop)
        _arrow(scene, command.cop, command.cop + 0.6 * force / GRAVITY, 0.012, colour)
    if (push := robot.push_force).any():
        direction = push / math.hypot(*push)
        _arrow(scene, com - 0.65 * direction, com - 0.12 * direction, 0.025, _BLUE)
    if (swing := robot.feet.swing) is not None:
        size = np.array([0.5 * SOLE_LENGTH, 0.5 * SOLE_WIDTH, 0.002])
        _add(scene, mujoco.mjtGeom.mjGEOM_BOX, size, *swing.goal, _GREEN)


def _arrow(
    scene: mujoco.MjvScene, tail: Array, tip: Array, width: float, colour: tuple[float, ...]
) -> None:
    kind = mujoco.mjtGeom.mjGEOM_ARROW
    geom = _add(scene, kind, np.zeros(3), tail, np.eye(3), colour)
    # MuJoCo draws an arrow half way to the end that it is given.
    mujoco.mjv_connector(geom, kind, width, tail, 2.0 * tip - tail)


def _add(
    scene: mujoco.MjvScene,
    kind: mujoco.mjtGeom,
    size: Array,
    position: Array,
    rotation: Array,
    colour: tuple[float, ...],
) -> mujoco.MjvGeom:
    geom = scene.geoms[scene.ngeom]
    scene.ngeom += 1
    mujoco.mjv_initGeom(geom, kind, size, position, rotation.ravel(), np.array(colour, np.float32))
    return geom
