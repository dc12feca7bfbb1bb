"""The modes of the body controller, and the only ways between them."""

import enum


class Mode(enum.Enum):
    """What the motors are told."""

    IDLE = "idle"  # nothing: every gain and effort is zero
    POSING = "posing"  # to move slowly to the standing posture
    HANGING = "hanging"  # to hold that posture, until the feet bear the weight
    BALANCING = "balancing"  # to stand, step or walk
    DAMPING = "damping"  # only to resist motion, until `reset`


class Event(enum.Enum):
    STAND = enum.auto()
    POSED = enum.auto()
    LOADED = enum.auto()
    LIFTED = enum.auto()
    STOP = enum.auto()
    RESET = enum.auto()


_TRANSITIONS: dict[tuple[Mode, Event], Mode] = {
    (Mode.IDLE, Event.STAND): Mode.POSING,
    (Mode.POSING, Event.POSED): Mode.HANGING,
    (Mode.POSING, Event.LOADED): Mode.BALANCING,
    (Mode.HANGING, Event.LOADED): Mode.BALANCING,
    (Mode.BALANCING, Event.LIFTED): Mode.POSING,
    (Mode.DAMPING, Event.RESET): Mode.IDLE,
    **{(mode, Event.STOP): Mode.DAMPING for mode in Mode if mode is not Mode.DAMPING},
}


def after(mode: Mode, event: Event) -> Mode | None:
    """Return the mode that an event leads to, or None if it means nothing in this one."""
    return _TRANSITIONS.get((mode, event))
