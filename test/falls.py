"""A pendulum under the controller, brought down in known ways and recorded."""

import dataclasses
from collections.abc import Callable

import numpy as np
from recordings import COMMAND_TOPIC, FOOT, MS, START, polygon, state

from balance_controller import _wire
from balance_controller.bags.formats import Recorder, msgs
from balance_controller.control import Settings, Status, Supervisor
from balance_controller.sim.pendulum import Pendulum
from balance_controller.sim.plant import Flaws, Plant

PERIOD = 0.005  # s
PUSH_TIME = 0.5  # s


@dataclasses.dataclass
class Trial:
    """What the robot suffers. Each function takes the time first."""

    push: tuple = (0, 0, 0)
    push_duration: float = 0.05
    settings: dict = dataclasses.field(default_factory=dict)
    flaws: dict = dataclasses.field(default_factory=dict)
    report: Callable = lambda time, position, velocity: (position, velocity)  # None: it is lost
    latency: float = 0.0
    ground: Callable = lambda time: FOOT
    foothold: tuple | None = None
    strongest: float = np.inf  # λ that the legs can give
    commands: bool = True
    duration: float = 4.0

    def record(self, path):
        """Run until the robot lies on the floor or far from its feet. Return the bag."""
        settings = Settings(control_rate=1 / PERIOD, **self.settings)
        supervisor, body = Supervisor(settings), Pendulum((0, 0, 0.8))
        plant, sent = Plant(body, Flaws(**self.flaws), np.zeros(3)), []
        pushing = range(round(PUSH_TIME / PERIOD), round((PUSH_TIME + self.push_duration) / PERIOD))
        points = None
        with Recorder(path, settings) as recorder:
            for tick in range(round(self.duration / PERIOD)):
                time, now = tick * PERIOD, START + 5 * MS * tick
                if not np.array_equal(points, points := self.ground(time)):
                    recorder.write("/contact_polygon", msgs.POLYGON, now, polygon(now, points)[1])
                    supervisor.receive_contact(now, "world", np.float32(points).reshape(-1, 3))
                reported = self.report(time, *plant.measure())
                sent.append(reported and state(now, *reported)[1])
                if data := sent[max(tick - round(self.latency / PERIOD), 0)]:
                    recorder.write("/com_state", msgs.STATE, now, data)
                    _wire.feed_state(supervisor, data)
                command = supervisor.tick(now)
                if self.commands:
                    data = _wire.encode_command(command, now, "world", 2e-5)
                    recorder.write(COMMAND_TOPIC, msgs.COMMAND, now, data)
                if self.foothold and command.status is Status.NOT_CAPTURABLE:
                    data = _wire.pack_stamped(now, "world", *self.foothold, 0, 0, 0, 1)
                    recorder.write("/balance_controller/foothold", msgs.FOOTHOLD, now, data)
                if command.status.in_control:
                    plant.send(min(command.stiffness, self.strongest), command.cop)
                elif command.status is Status.NO_CONTACT:
                    plant.send(0.0, command.cop)
                plant.advance(PERIOD)
                if tick in pushing:
                    body.velocity = body.velocity + np.divide(self.push, len(pushing))
                if body.position[2] < 0.3 or np.hypot(*body.position[:2]) > 1.4:
                    break
        return path


def step_to(x, at):
    """Return a ground on which the foot gives way to another, `x` ahead."""
    return lambda time: np.add(FOOT, (x * (time >= at), 0, 0))
