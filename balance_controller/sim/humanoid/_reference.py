"""From the commands of the balance controller to the contact force: what every consumer does."""

import math

import numpy as np

from balance_controller._checks import Array
from balance_controller.control import Command

COMMAND_TIMEOUT = 0.05  # s


class ForceReference:
    """Follows the newest command, and stops the CoM by itself when there is none to follow."""

    def __init__(self, height: float, gravity: float) -> None:
        self._height, self._gravity = height, gravity
        self._command: Command | None = None
        self._deadline = -math.inf

    def receive(self, command: Command, now: float) -> None:
        """Take a command. One that is not in control is no reference, so the time-out runs on."""
        finite = math.isfinite(command.stiffness) and np.isfinite(command.cop).all()
        if command.status.in_control and finite:
            self._command, self._deadline = command, now + COMMAND_TIMEOUT

    def command(self, now: float) -> Command | None:
        """Return the command in force, or None before the first and after a time-out."""
        return self._command if now < self._deadline else None

    def force(self, now: float, com: Array, velocity: Array, support: Array) -> Array:
        """Return the contact force per unit of mass, (3,). `support` is the middle of the feet."""
        command = self.command(now)
        if command is not None:
            # λ (c − r) with the present c, not the command's: however old the command, the force
            # then acts at the CoP and points at the CoM.
            return command.stiffness * (com - command.cop)
        # Holding the last command would topple the robot, since a pendulum with a fixed λ and CoP
        # is unstable; zero torque would drop it. Damp the CoM to rest over the feet instead.
        omega = math.sqrt(self._gravity / self._height)
        error = support + np.array([0.0, 0.0, self._height]) - com
        return omega * (omega * error - 2.0 * velocity) + np.array([0.0, 0.0, self._gravity])
