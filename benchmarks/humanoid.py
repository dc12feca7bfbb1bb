"""The largest push that JVRC-1 survives under each controller, with the same whole-body QP.

Prints the tables of docs/humanoid.md, and exits with 1 if a target is missed. The simulation is
deterministic, so the figures do not depend on the load of the machine.
"""

import argparse
import statistics
import sys
from collections.abc import Callable

import numpy as np

from balance_controller.control import Supervisor
from balance_controller.evaluation import BaselineController
from balance_controller.sim.humanoid._robot import STANCES, Humanoid
from balance_controller.sim.humanoid._trial import Estimator, Trial, shipped_parameters

CONTROLLERS = ("baseline", "paper_3d", "full", "full, one step")
DIRECTIONS = {"forward": (1, 0, 0), "backward": (-1, 0, 0), "sideways": (0, 1, 0)}
# A push counts only if it is survived with each estimator of the condition.
CONDITIONS = {
    "exact": [Estimator()],
    "noisy": [Estimator(0.01, 0.001, 0.01, seed) for seed in range(3)],
}
SETTLING_TIME = 0.2  # s before the push
STRIDE, HALVINGS = 0.1, 6  # of the search: 0.1 m/s, down to 0.0016 m/s

Row = dict[str, float]  # the largest push of each controller, in m/s


def survives(
    controller: str, stance: str, push: np.ndarray, estimator: Estimator, tilt: float
) -> bool:
    settings, options = shipped_parameters(stance)
    if controller == "baseline":
        supervisor = Supervisor(settings, BaselineController(settings))
    else:
        supervisor = Supervisor(settings.replace(strategy=controller.partition(",")[0]))
    robot = Humanoid(settings.target_height, stance, tilt, int(controller == "full, one step"))
    trial = Trial(robot, supervisor, options, estimator)
    while robot.time < SETTLING_TIME:
        trial.step()
    return trial.survives(push)


def first_failure(survived: Callable[[float], bool]) -> float:
    """Climb in strides to the first fall, so that a lucky larger push is not counted; bisect."""
    low, stride = 0.0, STRIDE
    while survived(low + stride):
        low += stride
    for _ in range(HALVINGS):
        stride /= 2
        if survived(low + stride):
            low += stride
    return low


def largest_push(
    controller: str, stance: str, direction: str, condition: str, tilt: float = 0.0
) -> float:
    unit = np.array(DIRECTIONS[direction], dtype=float)
    return first_failure(
        lambda size: all(
            survives(controller, stance, size * unit, estimator, tilt)
            for estimator in CONDITIONS[condition]
        )
    )


def gain(row: Row) -> float:
    return row["full"] / row["baseline"] - 1.0


def measure(condition: str) -> dict[tuple[str, str], Row]:
    print(f"\n{condition.capitalize()} estimate, m/s\n")
    print("| Stance | Push |", " | ".join(CONTROLLERS), "| full over baseline |")
    print("|---" * (len(CONTROLLERS) + 3) + "|")
    rows = {}
    for stance in STANCES:
        for direction in DIRECTIONS:
            row = {name: largest_push(name, stance, direction, condition) for name in CONTROLLERS}
            figures = " | ".join(f"{size:.3f}" for size in row.values())
            label = stance.replace("_", " ")
            print(f"| {label} | {direction} | {figures} | {gain(row):+.1%} |", flush=True)
            rows[stance, direction] = row
    print()
    for tilt in (15.0, 20.0):
        size = largest_push("full, one step", "two_feet", "forward", condition, tilt)
        print(f"One step forward onto a ramp of {tilt:g} degrees: {size:.3f} m/s", flush=True)
    return rows


def meets_targets(rows: dict[tuple[str, str], Row]) -> bool:
    gains = [gain(row) for row in rows.values()]
    forward = rows["two_feet", "forward"]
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
    parser.add_argument("--only", choices=CONDITIONS, help="run one condition instead of both")
    only = parser.parse_args().only
    met = [meets_targets(measure(condition)) for condition in ([only] if only else CONDITIONS)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
