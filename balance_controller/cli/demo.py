"""Push a simulated robot and watch the real node catch it.

The node and the simulator run as two processes over DDS, on loopback and in a domain of their own,
so they cannot reach a real robot. The exit status is 1 if the robot does not recover.
"""

import argparse
import contextlib
import functools
import os
import signal
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from balance_controller.control import Settings
    from balance_controller.sim import History

_CONFIGS = {"pendulum": "config/balance_controller.yaml", "jvrc1": "config/jvrc1.yaml"}
_BAG, _LOG, _PLOT, _REPORT = "bag", "node.log", "demo.png", "report.html"
_PUSH_TIME = 0.5  # s


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        type=Path,
        metavar="DIR",
        help="folder for the plot, the bag and the report (default: a new one in demo-output)",
    )
    parser.add_argument(
        "--robot",
        choices=_CONFIGS,
        default="pendulum",
        help="a point mass on one foot (default), or the JVRC-1 humanoid in MuJoCo",
    )
    parser.add_argument(
        "--push",
        type=float,
        nargs=3,
        metavar=("VX", "VY", "VZ"),
        help="one push, in m/s, in place of the robot's script",
    )
    parser.add_argument("--video", type=Path, metavar="FILE", help="render the humanoid to a file")
    parser.add_argument("--viewer", action="store_true", help="show the humanoid in a window")


def run(arguments: argparse.Namespace) -> int:
    from balance_controller._share import shared_file
    from balance_controller.bags import load_settings
    from balance_controller.ros import run_closed_loop

    overrides = _overrides(arguments)
    simulator = _simulator(arguments.robot)
    config = shared_file(_CONFIGS[arguments.robot])
    settings = load_settings([config])
    overrides = simulator.demo_parameters | overrides | {"control_rate": settings.control_rate}
    output = _prepare(arguments.output)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the node is ended too
    files: dict[str, str] = {}
    with contextlib.ExitStack() as stack:
        record = None
        with _optional("Recording", files):
            from balance_controller.bags.formats import Recorder

            record = stack.enter_context(Recorder(output / _BAG, settings)).write
            files["Recording"] = str(output / _BAG)
        make = functools.partial(simulator, **overrides)
        history = run_closed_loop(make, config, output / _LOG, record)
    _print(history.summary())
    _save(history, settings, output, files)
    if arguments.video:
        files["Video"] = str(arguments.video)
    _print(files)
    return int(history.time_to_rest is None)


def _overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the parameters of the simulator that the flags ask for."""
    from balance_controller.sim import checked_push

    overrides: dict[str, Any] = {"speed": 1.0 if arguments.viewer else 0.0}
    if arguments.push:
        overrides["pushes"] = "{} {} {} {}".format(_PUSH_TIME, *checked_push(*arguments.push))
    if arguments.video or arguments.viewer:
        if arguments.robot == "pendulum":
            raise ValueError("--video and --viewer need --robot jvrc1")
        if arguments.video and os.path.lexists(arguments.video):
            raise FileExistsError(f"{arguments.video} exists already; remove it or name another")
        overrides |= {"video": str(arguments.video or ""), "viewer": arguments.viewer}
    return overrides


def _simulator(robot: str) -> Any:
    if robot == "jvrc1":
        from balance_controller.ros.humanoid_node import HumanoidSimulator

        return HumanoidSimulator
    from balance_controller.ros.pendulum_node import PendulumSimulator

    return PendulumSimulator


def _prepare(output: Path | None) -> Path:
    """Return a folder that holds nothing that the demo would overwrite."""
    output = output or Path("demo-output", time.strftime("%Y-%m-%d_%H-%M-%S"))
    for name in (_BAG, _LOG, _PLOT, _REPORT):
        if os.path.lexists(output / name):
            raise FileExistsError(f"{output / name} exists already; give another --output")
    output.mkdir(parents=True, exist_ok=True)
    return output


@contextlib.contextmanager
def _optional(heading: str, files: dict[str, str]) -> Iterator[None]:
    """Go on without an output whose library is missing, as it may be under colcon."""
    try:
        yield
    except ModuleNotFoundError as error:
        files[heading] = f"none: needs the Python module '{error.name}'"


def _save(history: "History", settings: "Settings", output: Path, files: dict[str, str]) -> None:
    with _optional("Plot", files):
        from balance_controller.sim.plot import save_plot

        save_plot(history, settings, output / _PLOT)
        files["Plot"] = str(output / _PLOT)
    if (output / _BAG).exists():
        with _optional("Report", files):
            from balance_controller.bags.report import write_report

            write_report(output / _BAG, output / _REPORT)
            files["Report"] = (output / _REPORT).resolve().as_uri()


def _print(lines: dict[str, str]) -> None:
    for heading, text in lines.items():
        print(f"{heading + ':':18}{text}", flush=True)
