"""The accuracy of balancectl identify, on seeded pendulums with random flaws."""

import argparse

import numpy as np

from balance_controller.bags.identify import fit, make_run
from balance_controller.control import Settings, Supervisor
from balance_controller.evaluation import FOOT
from balance_controller.sim import Flaws, Pendulum, Plant

PERIOD = 0.002  # s
PUSHES, SPACING = 4, 2.0  # how many, and the seconds between them
# The noise of position (m) and velocity (m/s), its time constant (s), and a push's length (s).
CASES = (0, 0, 0, 0), (0.001, 0.01, 0, 0), (0.003, 0.03, 0, 0.1), (0.001, 0.01, 0.02, 0.1)


def simulate(flaws, noise, memory, push_time, rng):
    """Return a run under the default settings. The pushes are of 50 to 70% of the foot's reach."""
    settings = Settings()
    supervisor, plant = Supervisor(settings), Plant(Pendulum((0, 0, 0.8)), flaws, np.zeros(3))
    supervisor.receive_contact(1, "", FOOT)
    kicks = np.zeros((round((1 + PUSHES * SPACING) / PERIOD), 3))
    profile = np.hanning(max(round(push_time / PERIOD), 1) + 2)[1:-1, None]
    for push in range(PUSHES):
        angle, start = rng.uniform(0, 2 * np.pi), round((1 + push * SPACING) / PERIOD)
        size = rng.uniform(0.5, 0.7) * np.array([0.38 * np.cos(angle), 0.17 * np.sin(angle), 0])
        kicks[start : start + len(profile)] = size * profile / profile.sum()
    states, commands = [], []
    error, kept = np.zeros((2, 3)), np.exp(-PERIOD / memory) if memory else 0.0
    for tick, kick in enumerate(kicks):
        plant.body.velocity = plant.body.velocity + kick
        error = kept * error + np.sqrt(1 - kept**2) * rng.normal(0, noise, (3, 2)).T
        position, velocity = plant.measure() + error
        now = round(1e9 * PERIOD) * (tick + 1)
        supervisor.receive_state(now, "", position.tolist(), velocity.tolist())
        command = supervisor.tick(now)
        if not command.status.in_control or command.capture_margin < -0.1:
            break
        states.append([tick * PERIOD, *position, *velocity])
        commands.append([tick * PERIOD, True, command.stiffness, *command.cop])
        plant.send(command.stiffness, command.cop)
        plant.advance(PERIOD)
    return make_run(np.array(states), np.array(commands), settings.gravity)


def trial(seed, position_noise, velocity_noise, memory, push_time):
    """Return the flaws that `seed` gives, and what is found of them."""
    rng = np.random.default_rng(seed)
    delay, lag = rng.uniform(0, [0.04, 0.1]) * (rng.random(2) > 0.2)
    scale, offset = rng.uniform(0.85, 1.15), rng.uniform(-0.01, 0.01, 2)
    flaws = Flaws(delay, lag, scale, com_offset_x=offset[0], com_offset_y=offset[1])
    return flaws, fit(simulate(flaws, (position_noise, velocity_noise), memory, push_time, rng))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=25, help="for each row")
    parser.add_argument("--seed", type=int, default=1000, help="that of the first run")
    arguments = parser.parse_args()
    print("Errors as root mean square / largest, and the share of them within the stated ±.\n")
    print("| Noise | Push | Told | Delay plus lag, ms | Lag, ms | Force scale, % | Offset x, mm |")
    print("|---|---|---|---|---|---|---|")
    for case in CASES:
        rows = []
        for seed in range(arguments.seed, arguments.seed + arguments.runs):
            flaws, found = trial(seed, *case)
            lag = flaws.force_lag
            truths = flaws.force_delay + lag, lag, flaws.force_scale, flaws.com_offset_x
            figures = np.array([found.response, found.lag, found.scale, found.offset_x])
            if found.timed:
                rows.append([np.abs(figures[:, 0] - truths), figures[:, 1]])
        errors, stated = np.transpose(rows, (1, 2, 0))
        cells = [
            f"{unit * np.sqrt(np.mean(error**2)):.2f} / {unit * error.max():.2f}, "
            f"{np.mean(error <= bound):.0%}"
            for error, bound, unit in zip(errors, stated, (1e3, 1e3, 100, 1e3), strict=True)
        ]
        print(
            f"| {1e3 * case[0]:g} mm, {100 * case[1]:g} cm/s, {1e3 * case[2]:g} ms "
            f"| {1e3 * case[3]:g} ms "
            f"| {len(rows)} of {arguments.runs} | {' | '.join(cells)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
