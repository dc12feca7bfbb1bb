"""The body controller as a managed node."""

import dataclasses
import functools
from typing import Any

from std_srvs.srv import Trigger

from balance_controller.body import Robot
from balance_controller.body.model import DESCRIPTION, BodyOptions
from balance_controller.control import Settings
from balance_controller.parameters import COMMAND_JOINTS, LinkOptions, command_joints, declarations
from balance_controller.ros._body import topics
from balance_controller.ros._body.pilot import Pilot
from balance_controller.ros._body.session import BodySession
from balance_controller.ros._body.wiring import Wiring
from balance_controller.ros._node.lifecycle import ManagedNode

NAME = "body_controller"
_AT_START_UP = ("link", "drives")


@dataclasses.dataclass(frozen=True, init=False)
class Options(LinkOptions, BodyOptions):
    """Those of the node and those of the controller."""


class BodyNode(ManagedNode[Settings, Options, BodySession]):
    """One pilot serves every session."""

    def __init__(self) -> None:
        super().__init__(NAME, Settings, Options, fixed=(*DESCRIPTION, COMMAND_JOINTS))

    def prepare(self, settings: Settings, options: Options) -> str:
        fixed = self.fixed_parameters()
        joints = command_joints(fixed.pop(COMMAND_JOINTS, None))
        if "robot_description" not in fixed:
            raise ValueError("no robot is described: give --params-file, from balancectl setup")
        robot = Robot.from_parameters(fixed | _scalars(settings, options))
        if options.link == "unitree":
            topics.unitree_topics()
        self._pilot = Pilot(robot, Wiring.of(robot, options, joints), self.log)
        self._options = options
        for name in topics.SERVICES:
            self.create_service(Trigger, f"~/{name}", functools.partial(self._serve, name))
        count, rate = len(robot.joint_names), settings.control_rate
        return f"{robot.name}, {count} joints, link {options.link}, {rate:g} Hz"

    def open_session(self, settings: Settings, options: Options) -> BodySession:
        return BodySession(self, self._pilot, options, self.chores, self.log)

    def reconfigure(self, settings: Settings, options: Options) -> None:
        for name in _AT_START_UP:
            if getattr(options, name) != getattr(self._options, name):
                raise ValueError(f"{name} can only be set at start-up")
        pilot, values = self._pilot, _scalars(settings, options)
        if values != _scalars(pilot.robot.settings, pilot.robot.options):
            robot = pilot.robot.replace(**values)
            try:
                pilot.controller.configure(robot)
            except ImportError as error:
                raise ValueError(f"solver {settings.solver} is not available: {error}") from None
            pilot.robot = robot
        if self.session is not None:
            self.session.set_options(options)

    def _serve(self, name: str, request: Any, response: Any) -> Any:
        pilot, session = self._pilot, self.session
        try:
            if name == "stop":
                pilot.stop("a stop was requested")
            elif name == "reset":
                pilot.reset()
            elif session is not None and session.active:
                session.stand()
            else:
                raise ValueError("the node is not active")
        except ValueError as error:
            response.message = str(error)
            self.log.warning(f"{name} refused: {error}")
            return response
        except Exception as error:
            pilot.fail(error)
            response.message = repr(error)
            return response
        if session is not None:
            session.announce()
        response.success = True
        response.message = f"{pilot.controller.mode.name}: {pilot.controller.reason}"
        return response


def _scalars(settings: Settings, options: BodyOptions) -> dict[str, Any]:
    owners = ((settings, Settings), (options, BodyOptions))
    return {name: getattr(owner, name) for owner, kind in owners for name in declarations(kind)}
