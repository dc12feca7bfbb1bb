"""What the model cannot explain, as random processes whose sizes the run itself gives.

The commands answer the noise of earlier states. An estimate of the delay is therefore biased,
mostly to zero, unless the filter knows how long that noise lasts.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

_STRAY_TIME = 0.2  # s for which a stray acceleration lasts: the time of a swing of arms or trunk
_QUIETEST = 1e-5**2, 1e-4**2  # m², (m/s)²: the least noise assumed, above the model's rounding
_MEMORIES = [0.0, *(1e-3 * 2.0 ** np.arange(9))]  # s
_DRIFTS = [0.0, *(10.0 ** np.arange(-10, 0))]
# The values that are tried for each field of Noise.
_CHOICES = {
    "velocity_memory": _MEMORIES,
    "position_memory": _MEMORIES,
    "velocity_drift": _DRIFTS,
    "stray": [0.0, *(10.0 ** np.arange(-5, 1, 0.5))],
    "position_drift": _DRIFTS,
}


@dataclasses.dataclass(frozen=True)
class Noise:
    """The noise of one axis, in SI units.

    Attributes:
        period: The usual time between states.
        position_jitter, velocity_jitter: The standard deviation of the change of the reported
            value's error from state to state, over √2. For white noise it is that of the error.
        position_memory, velocity_memory: The time constants of those errors.
        position_drift, velocity_drift: The variance that the true values gain in a second.
        stray: The variance of an acceleration that the model lacks.
    """

    period: float
    position_jitter: float
    velocity_jitter: float
    position_memory: float = 0.0
    velocity_memory: float = 0.0
    position_drift: float = 0.0
    velocity_drift: float = 1e-4  # a cautious start: 1 cm/s in a second
    stray: float = 0.0

    @property
    def variances(self) -> tuple[float, float]:
        """Those of the errors of the reported position and velocity."""
        return (
            self.position_jitter**2 / self._renewed(self.position_memory),
            self.velocity_jitter**2 / self._renewed(self.velocity_memory),
        )

    def for_filter(self) -> tuple[float, ...]:
        """Return the numbers in the order that `innovate` takes."""
        errors = map(max, self.variances, _QUIETEST)
        variances = self.position_drift, self.velocity_drift, self.stray, *errors
        return *variances, _STRAY_TIME, self.position_memory, self.velocity_memory

    def tuned(self, cost: Callable[["Noise"], float]) -> "Noise":
        """Return a copy with the cheapest of the `_CHOICES` for each field in turn."""
        best = self
        for name, values in _CHOICES.items():
            best = min((dataclasses.replace(best, **{name: value}) for value in values), key=cost)
        return best

    def _renewed(self, memory: float) -> float:
        return -math.expm1(-self.period / memory) if memory else 1.0
