"""How simulated humanoids walk, under the body controller and two learned policies.

The robots have the default `Faults`, drawn anew for each seed. The runs are deterministic,
whatever the machine's load.
"""

import argparse
import math
from collections.abc import Iterator

import numpy as np
import psutil
from body_contestants import OURS, entrants, parser, robot, table, trials

from balance_controller.evaluation.humanoid import Run, direction
from balance_controller.sim.humanoid import Faults, scenes

WISHES = [  # forward and left in m/s, turn in rad/s
    (0.3, 0.0, 0.0),
    (0.6, 0.0, 0.0),
    (1.0, 0.0, 0.0),
    (-0.3, 0.0, 0.0),
    (0.0, 0.2, 0.0),
    (0.0, 0.0, 0.5),
    (0.3, 0.0, 0.5),
]
SPEED, PUSH = 0.4, 0.8  # m/s
GROUNDS = {
    "2 cm bumps": scenes.bumps,
    "8° up": lambda seed: scenes.slope(8.0),
    "8° down": lambda seed: scenes.slope(-8.0),
    "8° across": lambda seed: scenes.slope(8.0, 90.0 if seed % 2 else -90.0),
}
PATHS = {
    "stairs up": lambda body, seed: scenes.stairs(body, down=0),
    "stairs down": lambda body, seed: scenes.stairs(body, up=0),
    "stones": scenes.stones,
}
RISES = np.arange(0.02, 0.31, 0.02)  # m
ON_TARGET = 0.02  # m
ODOMETRY = 10.0  # m
PATIENCE = 4.0  # times as long as a walk should take


def seeds(arguments: argparse.Namespace, count: int | None = None) -> Iterator[tuple[int, Faults]]:
    for seed in range(arguments.seed, arguments.seed + (count or arguments.seeds)):
        yield seed, Faults(seed=seed)


def speeds(arguments: argparse.Namespace) -> None:
    row = table("Forward, left and turning speeds", "Robot", "Controller", "Asked", "Reached")
    for name, who in entrants(arguments):
        for wish in WISHES:
            reached = trials(name, who, faults=Faults(seed=arguments.seed)).walk(*wish)
            row(name, who, *(" ".join(f"{x:.2f}" for x in each) for each in (wish, reached)))


def pushes(arguments: argparse.Namespace) -> None:
    title = f"Pushes of {PUSH} m/s at {SPEED} m/s, from any side at any phase"
    row = table(title, "Robot", "Controller", "Recovered", "Failed seeds")
    for name, who in entrants(arguments):
        failed = []
        for seed, faults in seeds(arguments, arguments.pushes):
            run, draw = (
                trials(name, who, faults=faults).start(),
                np.random.default_rng(seed).uniform,
            )
            run.controller.walk(SPEED, 0.0, 0.0)
            run.advance(draw(2.0, 4.0))
            run.simulation.push(PUSH * direction(draw(0.0, 360.0)))
            run.advance(3.0)
            run.controller.walk(0.0, 0.0, 0.0)
            failed += [] if not run.truth.fallen and run.rests() else [seed]
        row(name, who, f"{arguments.pushes - len(failed)} of {arguments.pushes}", failed or "")


def cover(run: Run, distance: float) -> float:
    """Walk along x, steering back to it as a driver would, and return how far it got."""
    deadline = run.simulation.time + PATIENCE * distance / SPEED
    while run.truth.com[0] < distance and run.simulation.time < deadline:
        error = run.truth.heading + math.atan(0.5 * run.truth.com[1])
        run.controller.walk(SPEED, 0.0, float(np.clip(-error, -0.3, 0.3)))
        if not run.advance(0.2):
            break
    return float(run.truth.com[0])


def terrain(arguments: argparse.Namespace) -> None:
    title = f"{arguments.distance:g} m of unseen ground at {SPEED} m/s"
    row = table(title, "Robot", "Controller", "Ground", "Without a fall", "Shortest, m")
    for name, who in entrants(arguments):
        for label, ground in GROUNDS.items():
            runs = (trials(name, who, ground(s), faults).start() for s, faults in seeds(arguments))
            ends = [(cover(run, arguments.distance), run.truth.fallen) for run in runs]
            done = sum(x >= arguments.distance and not fallen for x, fallen in ends)
            row(name, who, label, f"{done} of {len(ends)}", min(ends)[0])


def footholds(arguments: argparse.Namespace) -> None:
    columns = ("Path", "Height", "Each foot within 2 cm", "Walked", "Largest error of those, mm")
    row = table("Given footholds", "Robot", *columns)
    for name in arguments.robots:
        for label, path in PATHS.items():
            for varies in (True, False):
                errors = np.array(
                    [miss(name, path(robot(name), s), f, varies) for s, f in seeds(arguments)]
                )
                walked = errors[np.isfinite(errors)]
                counts = (f"{n} of {len(errors)}" for n in (sum(errors < ON_TARGET), len(walked)))
                largest = 1000 * walked.max() if len(walked) else ""
                row(name, label, "variable" if varies else "constant", *counts, largest)


def miss(name: str, scene: scenes.Scene, faults: Faults, use_height: bool) -> float:
    """Return the largest error of a foot, which is infinite after a fall or a refusal."""
    try:
        return float(trials(name, OURS, scene, faults, use_height=use_height).follow().max())
    except ValueError:
        return math.inf


def rise(arguments: argparse.Namespace) -> None:
    title = "The highest of eight stairs, before the first that fails, m"
    row = table(title, "Robot", "Way", "Variable height", "Constant")
    faults = Faults(seed=arguments.seed)
    for name in arguments.robots:
        for way, other in (("up", "down"), ("down", "up")):
            highest = []
            for varies in (True, False):
                flights = (scenes.stairs(robot(name), rise=r, **{other: 0}) for r in RISES)
                fails = (miss(name, scene, faults, varies) >= ON_TARGET for scene in flights)
                highest.append(RISES[0] * next((i for i, f in enumerate(fails) if f), len(RISES)))
            row(name, way, *highest)


def odometry(arguments: argparse.Namespace) -> None:
    row = table(f"Odometry over {ODOMETRY:g} m", "Robot", "Median error, %", "Largest, %")
    for name in arguments.robots:
        errors = []
        for _, faults in seeds(arguments):
            run = trials(name, faults=faults).start()
            offset = run.controller.estimate().position - run.truth.base[:3]
            arrived = cover(run, ODOMETRY) >= ODOMETRY
            error = math.dist(run.controller.estimate().position - offset, run.truth.base[:3])
            errors.append(100 * error / ODOMETRY if arrived else math.nan)
        row(name, np.median(errors), np.max(errors))


def endurance(arguments: argparse.Namespace) -> None:
    columns = ("Lasted, s", "Steps", "Legs touch", "Memory gained after the first fifth, MB")
    row = table(f"{arguments.minutes:g} minutes of random commands", "Robot", *columns)
    for name in arguments.robots:
        run = trials(name, faults=Faults(seed=arguments.seed)).start()
        random, memory = np.random.default_rng(arguments.seed), []
        while run.simulation.time < 60 * arguments.minutes and not run.truth.fallen:
            wish = random.uniform((-0.4, -0.3, -0.8), (1.0, 0.3, 0.8)) * (random.random(3) < 0.6)
            run.controller.walk(*wish.tolist())
            run.advance(random.uniform(0.3, 5.0))
            memory.append(psutil.Process().memory_info().rss / 1e6)
        gained = memory[-1] - memory[len(memory) // 5] if memory else math.nan
        row(name, run.simulation.time, run.controller.steps, run.truth.legs_collided, gained)


PARTS = {
    part.__name__: part for part in (speeds, pushes, terrain, footholds, rise, odometry, endurance)
}


def main() -> None:
    options = parser(__doc__, PARTS)
    options.add_argument("--seeds", type=int, default=10, help="for each ground (default: 10)")
    options.add_argument("--pushes", type=int, default=100, help="while walking (default: 100)")
    options.add_argument("--distance", type=float, default=20.0, help="in m (default: 20)")
    options.add_argument("--minutes", type=float, default=10.0, help="of commands (default: 10)")
    arguments = options.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments)


if __name__ == "__main__":
    main()
