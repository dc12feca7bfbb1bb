"""The settings of the controller and the supervisor."""

import dataclasses
from typing import Any

from balance_controller.capture import GRAVITY
from balance_controller.parameters import checked_values, declare


@dataclasses.dataclass(frozen=True, init=False)
class Settings:
    """Immutable settings, given as keywords. Each is the ROS parameter of the same name.

    Height and stiffness limits left at 0 follow `target_height`; the attributes hold the values
    in force. An invalid value or combination raises ValueError.
    """

    target_height: float = declare(
        0.8, "Height of the CoM above the contact plane, at rest.", unit="m", bounds=(0.02, 10)
    )
    height_min: float = declare(
        0.0, "Lowest CoM height; 0 means 0.75 target_height.", unit="m", bounds=(0, 10)
    )
    height_max: float = declare(
        0.0, "Highest CoM height; 0 means 1.125 target_height.", unit="m", bounds=(0, 100)
    )
    stiffness_min: float = declare(
        0.0,
        "Lowest leg stiffness; 0 means 0.08 gravity / target_height.",
        unit="1/s^2",
        bounds=(0, 1e4),
    )
    stiffness_max: float = declare(
        0.0,
        "Highest leg stiffness; 0 means 1.6 gravity / target_height.",
        unit="1/s^2",
        bounds=(0, 1e4),
    )
    mass: float = declare(
        60.0,
        "Mass of the robot, for the wrench and the force limits.",
        unit="kg",
        bounds=(0.01, 1e5),
    )
    gravity: float = declare(GRAVITY, "Acceleration of gravity.", unit="m/s^2", bounds=(0.1, 100))
    force_min: float = declare(0.0, "Lowest normal force.", unit="N", bounds=(0, 1e7))
    force_max: float = declare(
        0.0, "Highest normal force; 0 means none.", unit="N", bounds=(0, 1e7)
    )
    friction: float = declare(0.7, "Coefficient of friction of the contact.", bounds=(0.01, 1e6))
    cop_margin: float = declare(
        0.01, "Distance that the CoP keeps from the edges of the polygon.", unit="m", bounds=(0, 10)
    )
    cop_gain: float = declare(
        3.0,
        "Capture-point feedback gain while the CoP has room: the paper's k.",
        bounds=(1.001, 100),
    )
    cop_gain_min: float = declare(
        1.1, "Gain that the CoP may fall to before the height helps.", bounds=(1.001, 100)
    )
    strategy: str = declare(
        "full",
        "Control law: ours, or the paper's with a moving or a fixed CoP.",
        choices=("full", "paper_3d", "paper_2d"),
    )
    solver: str = declare(
        "native",
        "Back end of the capture problem; ipopt needs CasADi.",
        choices=("native", "ipopt"),
    )
    segments: int = declare(10, "Pieces of the stiffness plan: the paper's N.", bounds=(3, 100))
    control_rate: float = declare(500.0, "Rate of the commands.", unit="Hz", bounds=(20, 5000))
    state_timeout: float = declare(
        0.1, "Age at which a CoM state is stale.", unit="s", bounds=(0.001, 1)
    )
    contact_timeout: float = declare(
        0.0,
        "Age at which a contact is stale; 0 means never, for contacts sent only on change.",
        unit="s",
        bounds=(0, 3600),
    )
    actuation_delay: float = declare(
        0.0, "Time from a command to the force that it asks for.", unit="s", bounds=(0, 0.5)
    )
    actuation_lag: float = declare(
        0.0, "Time constant with which the force then follows.", unit="s", bounds=(0, 0.5)
    )
    velocity_filter: float = declare(
        0.0, "Time constant of the velocity filter; 0 turns it off.", unit="s", bounds=(0, 1)
    )
    estimator_time: float = declare(
        0.0,
        "Time constant of the estimator of CoM offset and force error; 0 turns it off.",
        unit="s",
        bounds=(0, 100),
    )
    twist_frame: str = declare(
        "child",
        "Frame of the twist in com_state: child, as Odometry defines it, or world.",
        choices=("child", "world"),
    )
    state_check: str = declare(
        "warn",
        "What follows if velocity and position disagree; reject gives INVALID_INPUT.",
        choices=("warn", "reject", "ignore"),
    )

    def __init__(self, **values: Any) -> None:
        given = checked_values(self, values)
        self.__dict__.update(given, _given=given)
        resting = self.gravity / self.target_height
        automatic = {
            "height_min": 0.75 * self.target_height,
            "height_max": 1.125 * self.target_height,
            "stiffness_min": 0.08 * resting,
            "stiffness_max": 1.6 * resting,
        }
        self.__dict__.update({name: given[name] or value for name, value in automatic.items()})
        self._check_together()

    def replace(self, **changes: Any) -> "Settings":
        """Return a copy with `changes`. Limits left at 0 follow a new `target_height`."""
        return Settings(**{**self.__dict__["_given"], **changes})

    def _check_together(self) -> None:
        if not self.height_min <= self.target_height <= self.height_max:
            raise ValueError(
                f"target_height must lie from height_min to height_max, {self.height_min:g} to "
                f"{self.height_max:g} m, not {self.target_height:g}"
            )
        resting = self.gravity / self.target_height
        if not self.stiffness_min < resting < self.stiffness_max:
            raise ValueError(
                f"standing at target_height {self.target_height:g} m takes a stiffness of "
                f"{resting:g}, which must lie between stiffness_min {self.stiffness_min:g} and "
                f"stiffness_max {self.stiffness_max:g}"
            )
        weight = self.mass * self.gravity
        if self.force_min >= weight:
            raise ValueError(
                f"force_min must be under the weight, {weight:g} N, not {self.force_min:g}"
            )
        if 0.0 < self.force_max <= weight:
            raise ValueError(
                f"force_max must be 0 or over the weight, {weight:g} N, not {self.force_max:g}"
            )
        if self.cop_gain_min > self.cop_gain:
            raise ValueError(
                f"cop_gain_min must be at most cop_gain, {self.cop_gain:g}, "
                f"not {self.cop_gain_min:g}"
            )
