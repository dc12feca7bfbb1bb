"""The largest push that humanoid_sim's JVRC-1 survives under each source of λ and the CoP.

Prints the tables of docs/humanoid.md, and exits with 1 if a target is missed. The simulation is
deterministic, so the figures do not depend on the load of the machine.
"""

import argparse
import functools
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from balance_controller._share import shared_file
from balance_controller.control import Supervisor
from balance_controller.evaluation import BaselineController
from balance_controller.evaluation.humanoid import (
    Follower,
    direction,
    first_failure,
    jvrc_settings,
    supervised,
)

CONTROLLERS = ("baseline", "paper_3d", "full", "full, momentum", "full, one step")
STANCES = {"two feet": "both", "one foot": "right"}
DIRECTIONS = {"forward": 0.0, "backward": 180.0, "sideways": 90.0}
# The delay, noise and seed of each estimate. A push counts only if it is survived with each.
CONDITIONS = {"exact": [()], "noisy": [(0.01, (0.001, 0.01), seed) for seed in range(3)]}
SETTLING_TIME, RECOVERY_TIME = 0.5, 5.0  # s
STRIDE, HALVINGS = 0.1, 5  # of the search: 0.1 m/s, down to 0.003 m/s

Row = dict[str, float]  # the largest push of each controller, in m/s


def survives(controller: str, stance: str, angle: float, estimate: tuple, size: float) -> bool:
    settings, (strategy, _, means) = jvrc_settings(stance), controller.partition(", ")
    if strategy == "baseline":
        supervisor = Supervisor(settings, BaselineController(settings))
    else:
        supervisor = Supervisor(settings.replace(strategy=strategy))
    steps = int(means == "one step")
    robot = Follower(settings.target_height, stance, max_steps=steps, use_momentum=bool(means))
    run = supervised(robot, supervisor, *estimate)
    run.advance(SETTLING_TIME)
    robot.push(size * direction(angle))
    return run.rests(RECOVERY_TIME)


def survives_with_nodes(angle: float, tilt: float, steps: int, size: float) -> bool:
    """The same through balance_node and DDS, with the node's choice of foothold and its delay."""
    from balance_controller.ros._closed_loop import run_closed_loop
    from balance_controller.ros.humanoid_node import HumanoidSimulator

    script = "{} {} {} {}".format(SETTLING_TIME, *size * direction(angle))
    options = {"ramp_tilt": tilt, "max_steps": steps, "duration": SETTLING_TIME + RECOVERY_TIME}
    make = functools.partial(HumanoidSimulator, pushes=script, speed=0.0, **options)
    with tempfile.TemporaryDirectory() as folder:
        history = run_closed_loop(make, shared_file("config/jvrc1.yaml"), Path(folder, "node.log"))
    return history.time_to_rest is not None


def largest_push(controller: str, stance: str, angle: float, condition: str) -> float:
    cases: list[Callable[[float], bool]] = [
        functools.partial(survives, controller, stance, angle, estimate)
        for estimate in CONDITIONS[condition]
    ]
    return first_failure(lambda size: all(case(size) for case in cases), STRIDE, HALVINGS)


def gain(row: Row) -> float:
    return row["full"] / row["baseline"] - 1.0 if row["baseline"] else float("nan")


def measure(condition: str, stances: list[str]) -> dict[tuple[str, str], Row]:
    print(f"\n{condition.capitalize()} estimate, m/s\n")
    print("| Stance | Push |", " | ".join(CONTROLLERS), "| full over baseline |")
    print("|---" * (len(CONTROLLERS) + 3) + "|")
    rows = {}
    for stance in stances:
        for way, angle in DIRECTIONS.items():
            row = {c: largest_push(c, STANCES[stance], angle, condition) for c in CONTROLLERS}
            figures = " | ".join(f"{size:.3f}" for size in row.values())
            print(f"| {stance} | {way} | {figures} | {gain(row):+.1%} |", flush=True)
            rows[stance, way] = row
    return rows


def measure_nodes() -> None:
    print(
        "\nThrough balance_node, m/s\n\n| Push | Ramp | One step | Any number |\n|---|---|---|---|"
    )
    for way, tilt in [*((way, 0.0) for way in DIRECTIONS), ("forward", 15.0), ("forward", 20.0)]:
        cases = (functools.partial(survives_with_nodes, DIRECTIONS[way], tilt, n) for n in (1, 100))
        figures = " | ".join(f"{first_failure(case, 2 * STRIDE, 3):.3f}" for case in cases)
        print(f"| {way} | {tilt:g}° | {figures} |", flush=True)


def meets_targets(rows: dict[tuple[str, str], Row]) -> bool:
    gains = [gain(row) for row in rows.values()]
    forward = next(iter(rows.values()))
    results = [
        ("Mean gain of full over the baseline, %", 100 * statistics.mean(gains), 5.0),
        ("Least gain, %", 100 * min(gains), 0.0),
        ("Forward push, one step over none", forward["full, one step"] / forward["full"], 1.8),
    ]
    for name, figure, target in results:
        print(
            f"{name}: {figure:.2f} (target {target:g}: {'met' if figure >= target else 'MISSED'})"
        )
    return all(figure >= target for _, figure, target in results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*CONDITIONS, "nodes"], help="print one table of three")
    parser.add_argument("--stance", choices=STANCES, help="measure one stance instead of both")
    arguments = parser.parse_args()
    only, stances = arguments.only, [arguments.stance] if arguments.stance else list(STANCES)
    met = [meets_targets(measure(each, stances)) for each in CONDITIONS if only in (None, each)]
    if only in (None, "nodes"):
        measure_nodes()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
