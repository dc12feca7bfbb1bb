"""Stamped inputs in, commands out: a late state is predicted forward, and an old one is refused."""

from balance_controller.control import Settings, Supervisor

MS = 1_000_000  # ns
foot = [[0.12, 0.06, 0], [0.12, -0.06, 0], [-0.12, -0.06, 0], [-0.12, 0.06, 0]]
supervisor = Supervisor(Settings(actuation_delay=0.01, state_timeout=0.1))
supervisor.receive_contact(1000 * MS, "odom", foot)
supervisor.receive_state(1000 * MS, "odom", (0, 0, 0.8), (0.1, 0, 0))
commands = [supervisor.tick(now) for now in (1002 * MS, 1200 * MS)]
for command in commands:
    print(command.status.name, command.cop.round(3), command.reason)
