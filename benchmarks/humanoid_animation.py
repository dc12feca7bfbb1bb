"""Draws docs/images/recovery.gif: the pushes of `balancectl demo --robot jvrc1`, with captions."""

import argparse
from pathlib import Path

import gif
import numpy as np
from PIL import Image

from balance_controller.control import Supervisor
from balance_controller.evaluation.humanoid import Follower, jvrc_settings, supervised
from balance_controller.sim.humanoid import TIME_STEP, Camera

SIZE, TILT = (440, 400), 15.0  # pixels, degrees
# The start and the end in simulated seconds, the push in m/s, the speed of play, and the caption.
SCENES = [
    (0.2, 0.3, 0.0, 0.5, ""),
    (0.3, 0.8, 0.335, 0.5, "0.335 m/s: the CoM rises to stop"),
    (0.8, 2.5, 0.0, 2.0, "0.335 m/s: the CoM rises to stop"),
    (2.5, 3.2, 0.8, 0.5, "0.8 m/s: a step onto a 15° ramp"),
    (3.2, 4.6, 0.0, 2.0, "0.8 m/s: a step onto a 15° ramp"),
]


def film() -> list[Image.Image]:
    settings = jvrc_settings()
    robot = Follower(settings.target_height, tilt=TILT, max_steps=100, meshes=True)
    run = supervised(robot, Supervisor(settings))
    camera = Camera(robot.simulation, robot.controller, *SIZE)
    frames = []
    for start, end, push, speed, caption in SCENES:
        for index, time in enumerate(np.arange(start, end - 1e-6, speed * gif.FRAME_TIME / 1000)):
            while robot.simulation.time < time:
                run.advance(TIME_STEP)
            if index == 0:
                robot.push(np.array([push, 0.0, 0.0]))
            frames.append(gif.frame(camera.picture(), caption, speed))
    camera.close()
    if robot.fallen:
        raise SystemExit("the robot fell")
    return frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the GIF to write")
    output = parser.parse_args().output
    gif.save(film(), output)


if __name__ == "__main__":
    main()
