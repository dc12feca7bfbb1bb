"""Draws docs/images/g1.gif: the body controller's G1 takes a push, and climbs stairs."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import gif
from body_contestants import robot, trials
from PIL import Image

from balance_controller.evaluation.humanoid import Run
from balance_controller.sim import example
from balance_controller.sim.humanoid import Camera, Scene, scenes

SIZE = (440, 400)  # pixels
PUSH, STAIRS, RISE = 1.5, 5, 0.12  # m/s, their number, m


def start(scene: Scene) -> tuple[Run, Camera]:
    staged = trials("g1", scene=scene)
    staged.placing["urdf"] = example("g1")[0]
    run = staged.start()
    return run, Camera(run.simulation, run.controller, *SIZE)


def shoot(
    run: Run, camera: Camera, seconds: float, speed: float, caption: str
) -> Iterator[Image.Image]:
    interval = speed * gif.FRAME_TIME / 1000
    for _ in range(round(seconds / interval)):
        if not run.advance(interval):
            raise SystemExit("the robot fell")
        yield gif.frame(camera.picture(), caption, speed)


def film() -> Iterator[Image.Image]:
    run, camera = start(scenes.flat())
    camera.view.lookat[0] += 0.15
    caption = f"A push of {PUSH} m/s"
    yield from shoot(run, camera, 0.1, 0.4, caption)
    run.simulation.push([PUSH, 0.0, 0.0])
    yield from shoot(run, camera, 1.0, 0.4, caption)
    yield from shoot(run, camera, 0.7, 1.0, caption)
    camera.close()
    stairs = scenes.stairs(robot("g1"), up=STAIRS, down=0, rise=RISE)
    run, camera = start(stairs)
    camera.view.azimuth = 72.0  # from behind, to show the risers
    run.controller.follow(stairs.footholds)
    yield from shoot(run, camera, 4.8, 1.0, f"Stairs of {100 * RISE:.0f} cm, on given footholds")
    camera.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the GIF to write")
    output = parser.parse_args().output
    gif.save(list(film()), output)


if __name__ == "__main__":
    main()
