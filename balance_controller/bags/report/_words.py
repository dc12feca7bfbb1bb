"""The sentences that every story has."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from balance_controller.bags.report._causes import Cause
from balance_controller.bags.report._response import Push

_AXES = ("+x", "+x and +y", "+y", "−x and +y", "−x", "−x and −y", "−y", "+x and −y")
_MINOR = 0.25  # of a push: a smaller part is not named


class Story(NamedTuple):
    """The sentences, and the kind of the cause that they blame; "" for none.

    `blind` says that a wrong sensor spoilt the estimate, so that a fall in it may be none.
    """

    sentences: list[str]
    cause: str = ""
    blind: bool = False


def pushed(push: Push, heading: str = "") -> str:
    """Say when and how the robot was pushed. `heading` is the direction as the robot sees it."""
    (x, y, z), size = push.change, float(np.linalg.norm(push.change))
    degrees = round(math.degrees(math.atan2(y, x)))
    level = heading or f"towards {_AXES[round(degrees / 45) % 8]}"
    ways = [f"{level} ({degrees}° from the x axis)"] if math.hypot(x, y) > _MINOR * size else []
    ways += ["upwards" if z > 0 else "downwards"] if abs(z) > _MINOR * size else []
    return (
        f"At {push.start:.2f} s a push changed the CoM's velocity by {size:.2f} m/s, "
        f"{' and '.join(ways)}."
    )


def reached(limits: Sequence[Cause]) -> str:
    """Name the limits in their order."""
    text = f"The first limit reached was {limits[0].words}, at {limits[0].time:.2f} s"
    later = [f"{limit.words} at {limit.time:.2f} s" for limit in limits[1:]]
    return f"{text}; then came {', '.join(later)}." if later else f"{text}."


def advised(sentences: list[str], cause: Cause) -> Story:
    """End a story with what to try against `cause`."""
    advice = cause.advice[0].lower() + cause.advice[1:]
    return Story([*sentences, f"What to try: {advice}"], cause.kind)
