"""The pushes that simulated humanoids take, under the body controller and two learned policies.

A push is a change of the CoM's velocity in m/s, over 50 ms. The robots have the default `Faults`
unless a row says otherwise. The runs are deterministic, whatever the machine's load.
"""

import argparse
import functools
from pathlib import Path

import numpy as np
from body_contestants import OURS, entrants, parser, robot, table, trials
from matplotlib.figure import Figure

from balance_controller.evaluation.humanoid import Trials, direction
from balance_controller.sim.humanoid import Faults, scenes

MEANS = {
    "CoP": {"use_height": False, "use_momentum": False},
    "CoP, height": {"use_height": True, "use_momentum": False},
    "CoP, height, momentum": {"use_height": True, "use_momentum": True},
}
HARDSHIPS = {
    "none added": {},
    "twice the noise": {"noise": 2.0, "imu_bias": 2.0},
    "10 ms of delay": {"sensor_delay": 0.004, "command_delay": 0.006},
    "no load": {"load": 0.0},
    "5 kg of load": {"load": 5.0},
    "friction of 0.5": {"friction": 0.5},
    "5° slope": {},
}
HARDSHIP_PUSH = 0.3  # m/s
SHARE = 0.8  # of the largest push: the size up to which nothing should go wrong
PULL, PULL_TIME = 0.1, 4.0  # of the weight, and s
SECOND_PUSH = (0.2, 1.0)  # s after the first


def sweep(each: Trials, angles: tuple[float, ...], in_place: bool) -> np.ndarray:
    """Return the largest push in each direction, to 0.0125 m/s in place and 0.1 with steps."""
    return np.array([each.largest_push(a, 0.1, in_place, 3 * in_place) for a in angles])


@functools.cache
def largest(
    name: str, who: str, angles: tuple[float, ...], seed: int, means: str = ""
) -> np.ndarray:
    """With `means`, the feet stay in place."""
    options = {"max_steps": 0, **MEANS[means]} if means else {}
    return sweep(trials(name, who, faults=Faults(seed=seed), **options), angles, bool(means))


def stand(arguments: argparse.Namespace) -> None:
    row = table("Standing", "Robot", "Controller", "Drift in 30 s, mm")
    for name, who in entrants(arguments):
        row(name, who, 1000 * trials(name, who, faults=Faults(seed=arguments.seed)).drift())


def in_place(arguments: argparse.Namespace) -> None:
    row = table("Feet in place", "Robot", "Controller", "Worst", "Mean", "From ahead, leftwards")
    for name, who in entrants(arguments):
        for means in MEANS if who == OURS else list(MEANS)[-1:]:
            sizes = largest(name, who, arguments.angles, arguments.seed, means)
            row(name, means if who == OURS else who, sizes.min(), sizes.mean(), listed(sizes))


def hardships(arguments: argparse.Namespace) -> None:
    title = f"Pushes of {HARDSHIP_PUSH} m/s, feet in place"
    row = table(title, "Robot", "Fault", "Taken", "Failed at, degrees")
    for name in arguments.robots:
        for label, changes in HARDSHIPS.items():
            failed = []
            for seed, angle in enumerate(arguments.angles, arguments.seed):
                heading = np.random.default_rng(seed).uniform(0.0, 360.0)
                scene = scenes.slope(5.0, heading) if "slope" in label else None
                each = trials(name, OURS, scene, Faults(seed=seed, **changes), max_steps=0)
                failed += [] if each.push(HARDSHIP_PUSH * direction(angle), True) else [angle]
            count = len(arguments.angles)
            row(name, label, f"{count - len(failed)} of {count}", listed(failed))


def stepping(arguments: argparse.Namespace) -> None:
    columns = ("Worst", "Mean", "From ahead, leftwards", "Legs touch", "Joint speed over limit")
    row, curves = table("With steps", "Robot", "Controller", *columns), {}
    for name, who in entrants(arguments):
        sizes = curves[name, who] = largest(name, who, arguments.angles, arguments.seed)
        each, truths = trials(name, who, faults=Faults(seed=arguments.seed)), []
        for angle, size in zip(arguments.angles, sizes, strict=True):
            each.push(size * direction(angle))
            truths.append(each.last.truth)
        touches = f"in {sum(truth.legs_collided for truth in truths)} of {len(truths)}"
        fastest = max(truth.speed_ratio for truth in truths)
        row(name, who, sizes.min(), sizes.mean(), listed(sizes), touches, fastest)
    if arguments.plot:
        first = arguments.robots[0]
        shown = {who: sizes for (name, who), sizes in curves.items() if name == first}
        plot(first, arguments.angles, shown, arguments.plot)


def needless(arguments: argparse.Namespace) -> None:
    columns = ("Directions with a step", "Least ratio of the pushes with and without steps")
    row = table(f"Pushes of {SHARE:.0%} of the largest in place", "Robot", *columns)
    for name in arguments.robots:
        case = (name, OURS, arguments.angles, arguments.seed)
        still, each = largest(*case, list(MEANS)[-1]), trials(name, faults=Faults(seed=case[-1]))
        stepped = 0
        for angle, size in zip(arguments.angles, still, strict=True):
            each.push(SHARE * size * direction(angle))
            stepped += each.last.controller.steps > 0
        row(name, f"{stepped} of {len(still)}", (largest(*case) / still).min())


def random_pushes(arguments: argparse.Namespace) -> None:
    """Of every four trials, one has a second push and one a steady pull."""
    columns = ("Up to", "One push", "Two pushes", "Push and pull", "Failed seeds")
    row = table("Random pushes with random faults", "Robot", "Controller", *columns)
    for name, who in entrants(arguments):
        worst = arguments.worst or largest(name, who, arguments.angles, arguments.seed).min()
        results: dict[str, dict[int, bool]] = {"one": {}, "two": {}, "pull": {}}
        for seed in range(arguments.seed, arguments.seed + arguments.trials):
            kind = ("one", "two", "one", "pull")[seed % 4]
            each = trials(name, who, faults=Faults.random(seed, robot(name).settings.mass))
            results[kind][seed] = recovers(each, kind, SHARE * worst, seed)
        scores = [f"{sum(seeds.values())} of {len(seeds)}" for seeds in results.values()]
        failed = sorted(seed for seeds in results.values() for seed in seeds if not seeds[seed])
        row(name, who, SHARE * worst, *scores, listed(failed))


def recovers(each: Trials, kind: str, limit: float, seed: int) -> bool:
    draw = np.random.default_rng(seed).uniform
    first, second = (draw(0.0, limit) * direction(draw(0.0, 360.0)) for _ in range(2))
    run = each.start()
    simulation = run.simulation
    if kind == "pull":
        weight = run.truth.mass * simulation.robot.settings.gravity
        simulation.pull(PULL * weight * direction(draw(0.0, 360.0)))
        run.advance(0.5 * PULL_TIME)
    simulation.push(first)
    if kind == "two":
        run.advance(draw(*SECOND_PUSH))
        simulation.push(second)
    if kind == "pull":
        run.advance(0.5 * PULL_TIME)
        simulation.pull((0.0, 0.0, 0.0))
    return not run.truth.fallen and run.rests()


def listed(values: np.ndarray | list) -> str:
    return " ".join(f"{value:g}" for value in np.round(values, 3))


def plot(name: str, angles: tuple[float, ...], curves: dict[str, np.ndarray], path: Path) -> None:
    figure = Figure(figsize=(5.5, 5.8), layout="constrained")
    axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2)
    for who, sizes in curves.items():
        label = f"{who}: worst {sizes.min():.1f}, mean {sizes.mean():.2f}"
        closed = np.radians([*angles, 360.0]), [*sizes, sizes[0]]
        axes.plot(*closed, "o-" if who == OURS else ".--", label=label)
    axes.set_thetagrids(range(0, 360, 90), ("forward", "left", "backward", "right"))
    axes.tick_params(axis="x", pad=8)
    axes.set_ylim(bottom=0.0)
    axes.set_title(f"Largest push that {name.upper()} recovers from, m/s")
    figure.legend(loc="outside lower center", frameon=False)
    figure.savefig(path, dpi=110)


PARTS = {
    "stand": stand,
    "in-place": in_place,
    "faults": hardships,
    "steps": stepping,
    "needless": needless,
    "random": random_pushes,
}


def main() -> None:
    options = parser(__doc__, PARTS)
    options.add_argument("--directions", type=int, default=12, help="of the pushes (default: 12)")
    options.add_argument("--trials", type=int, default=200, help="random ones (default: 200)")
    options.add_argument("--worst", type=float, help="the worst-direction push, if it is known")
    options.add_argument("--plot", type=Path, help="draw the first robot's pushes with steps")
    arguments = options.parse_args()
    arguments.angles = tuple(np.linspace(0.0, 360.0, arguments.directions, endpoint=False))
    for part in arguments.parts:
        PARTS[part](arguments)


if __name__ == "__main__":
    main()
