"""Time and memory of `balancectl replay` on a run at 1 kHz, and on one ten times as long.

The bag holds a state, a contact and a recorded command for every millisecond, of a pendulum that is
pushed every two seconds and whose state is measured with noise. Each replay is a process of its
own, whose CPU time is counted from its start, and writes the bag, the CSV and the report.

With --raw, the bag holds the joints and the IMU of a simulated G1 at 500 Hz instead, pushed as
often, and the body's estimator and controller run over it.

With --against, this checkout and others replay the shorter bag at the same time, so that whatever
else loads the machine slows them alike.
"""

import argparse
import re
import struct
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from balance_controller._wire import JointEncoder, encode_command, encode_imu
from balance_controller.bags.formats import Recorder
from balance_controller.bags.formats.msgs import COMMAND, IMU, JOINTS, POLYGON, STATE
from balance_controller.control import Settings, Supervisor
from balance_controller.sim.pendulum import Pendulum

HERE = Path(__file__).resolve().parents[1]
ROUNDS = 3  # of a comparison
START, PERIOD = 1_700_000_000 * 10**9, 10**6  # ns
LAP = 20_000  # ticks that are simulated; the bag repeats them with later stamps
RAW_LAP = 2000  # likewise, of the G1
FOOT = np.array([(0.12, 0.06, 0), (-0.12, 0.06, 0), (-0.12, -0.06, 0), (0.12, -0.06, 0)])
SETTINGS = Settings(control_rate=1000)
TOPICS = (
    ("/contact_polygon", POLYGON),
    ("/com_state", STATE),
    ("/balance_controller/command", COMMAND),
)
HEADER = struct.pack("<4s8xI8s", b"\0\1", 6, b"world")  # CDR, with room for the stamp
ODOMETRY = struct.Struct("<I8s7d288x3d312x")
# The process reports its own peak, since that of getrusage starts from the parent's.
BALANCECTL = """
import pathlib, sys, time
from balance_controller.cli import main
status = main()
print(pathlib.Path("/proc/self/status").read_text(), time.process_time())
sys.exit(status)
"""


def simulate(contact_noise: float) -> list[tuple[bytes, bytes, bytes]]:
    """Return the three messages of each tick of a lap."""
    random, supervisor = np.random.default_rng(0), Supervisor(SETTINGS)
    robot, lap = Pendulum((0, 0, 0.8)), []
    for tick in range(LAP):
        now = START + tick * PERIOD
        if tick % 2000 == 500:
            robot.velocity[:2] += random.uniform(-1, 1, 2) * (0.3, 0.15)
        points = (FOOT + random.normal(0, contact_noise, (4, 3))).astype(np.float32)
        position = robot.position + random.normal(0, 1e-4, 3)
        velocity = robot.velocity + random.normal(0, 1e-3, 3)
        contact = HEADER + struct.pack("<I12f", 4, *points.ravel())
        state = HEADER + ODOMETRY.pack(4, b"com", *position, 0, 0, 0, 1, *velocity)
        supervisor.receive_contact(now, "world", points)
        supervisor.receive_state(now, "world", position, velocity)
        command = supervisor.tick(now)
        lap.append((contact, state, encode_command(command, now, "world", 2e-5)))
        robot.advance(command.stiffness, command.cop, PERIOD / 1e9)
    return lap


def record(path: Path, lap: list[tuple[bytes, bytes, bytes]], ticks: int) -> None:
    """Write `ticks` ticks, going round the lap."""
    with Recorder(path, SETTINGS) as recorder:
        for tick in range(ticks):
            now = START + tick * PERIOD
            stamp = struct.pack("<iI", *divmod(now, 10**9))
            for (topic, kind), data in zip(TOPICS, lap[tick % LAP], strict=True):
                recorder.write(topic, kind, now, data[:4] + stamp + data[12:])


def record_sensors(path: Path, minutes: float) -> None:
    """Write the sensors of a G1 that returns to where it began, lap after lap, and its file."""
    from balance_controller.body import BodyController
    from balance_controller.body.model import describe
    from balance_controller.sim import example
    from balance_controller.sim.humanoid import TIME_STEP, Simulation

    description = describe(*example("g1"))
    simulation, controller = Simulation(description.robot), BodyController(description.robot)
    lap = []
    for tick in range(3 * RAW_LAP):  # the first lap settles the robot and its estimator
        if tick % 1000 == 100:
            simulation.push((0.2 if tick % 2000 == 100 else -0.2, 0, 0))
        readings = simulation.sense()
        lap.append([values.copy() for values in readings.values()])
        simulation.step(controller.step(simulation.time, **readings))
    joints = JointEncoder(controller.joint_names)
    with Recorder(path) as recorder:
        for tick in range(round(minutes * 60 / TIME_STEP)):
            now = START + round(tick * TIME_STEP * 1e9)
            values = lap[tick if tick < RAW_LAP else RAW_LAP + (tick - RAW_LAP) % (2 * RAW_LAP)]
            recorder.write("/imu", IMU, now, encode_imu(now, "imu", *values[3:]))
            recorder.write("/joint_states", JOINTS, now, joints.encode(now, *values[:3]))
    (path / "parameters.yaml").write_text(description.text, encoding="utf-8")


def measure(bag: Path, output: Path, checkout: Path = HERE) -> tuple[float, float]:
    """Replay in a new process. Return its CPU time in s, and its peak memory in MB."""
    line = [sys.executable, "-c", BALANCECTL, "replay", bag, "--output", output, "--force"]
    printed = subprocess.check_output(line, cwd=checkout, text=True)
    return float(printed.split()[-1]), int(re.findall(r"VmHWM:\s*(\d+)", printed)[0]) * 1024e-6


def compare(bag: Path, output: Path, others: list[Path]) -> None:
    """Print the CPU time of this checkout and of the others."""
    checkouts = [HERE, *others]
    outputs = [output.with_suffix(f".{number}") for number in range(len(checkouts))]
    with ThreadPoolExecutor(len(checkouts)) as pool:
        rounds = [
            [*pool.map(measure, [bag] * len(outputs), outputs, checkouts)] for _ in range(ROUNDS)
        ]
    times = np.array(rounds)[:, :, 0]
    print("| Checkout | CPU time, median | Least to most | This one over it |\n|---|---|---|---|")
    for checkout, own in zip(checkouts, times.T, strict=True):
        print(
            f"| {checkout.name} | {np.median(own):.2f} s | {own.min():.2f} to {own.max():.2f} s "
            f"| {np.median(times[:, 0]) / np.median(own):.2f} |"
        )


def megabytes(path: Path) -> float:
    """Return the size of a file or a folder."""
    return sum(file.stat().st_size for file in (path, *path.glob("*"))) / 1e6


def main() -> None:
    """Print a row for each length."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="the longer run (default: 10)")
    parser.add_argument(
        "--moving-contact", action="store_true", help="new contact points at every tick"
    )
    parser.add_argument("--raw", action="store_true", help="the raw sensors of a humanoid")
    parser.add_argument(
        "--against", type=Path, nargs="+", metavar="DIR", help="checkouts with compiled kernels"
    )
    arguments = parser.parse_args()
    for checkout in arguments.against or ():
        if not any(checkout.glob("balance_controller/capture/*.so")):
            parser.error(f"{checkout} is no checkout with compiled kernels; run make install there")
    lap = [] if arguments.raw else simulate(1e-4 * arguments.moving_contact)
    if not arguments.against:
        print("| Run | CPU time | Faster than real time | Peak memory | CSV | Report |")
        print("|---|---|---|---|---|---|")
    for minutes in (arguments.minutes / 10, arguments.minutes):
        with tempfile.TemporaryDirectory() as folder:
            bag, output = Path(folder, "run"), Path(folder, "replay")
            if arguments.raw:
                record_sensors(bag, minutes)
            else:
                record(bag, lap, round(minutes * 60_000))
            if arguments.against:
                return compare(bag, output, arguments.against)
            cpu, memory = measure(bag, output)
            print(
                f"| {minutes:g} min | {cpu:.1f} s | {minutes * 60 / cpu:.1f} times "
                f"| {memory:.0f} MB | {megabytes(output / 'commands.csv'):.0f} MB "
                f"| {megabytes(output / 'report.html'):.1f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
