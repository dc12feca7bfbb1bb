"""The wrenches that the ground can exert on a rectangular sole, as linear inequalities."""

import itertools
import math

import numpy as np

from balance_controller._checks import Array
from balance_controller.sim.humanoid._geometry import SOLE_LENGTH, SOLE_WIDTH

FRICTION = 0.7  # a little under the ground's
EDGE = 0.003  # m, kept between a sole's CoP and its edges
_PRELOAD = 0.1  # N/kg, which keeps an idle sole on the ground


def wrench_cones(soles: int, accelerations: int) -> tuple[Array, Array]:
    """Return C and d such that C x ≥ d holds when no sole lifts, slides, tips or twists.

    x holds the accelerations, then (fx, fy, fz, τx, τy, τz) for each sole, in its own frame.
    """
    length, width = 0.5 * SOLE_LENGTH - EDGE, 0.5 * SOLE_WIDTH - EDGE
    mu = FRICTION / math.sqrt(2.0)  # the pyramid inside the friction cone
    rows = [[0.0, 0.0, 1.0, 0.0, 0.0, 0.0]]  # the ground only pushes
    for a in (1.0, -1.0):
        rows += [[a, 0, mu, 0, 0, 0], [0, a, mu, 0, 0, 0]]  # friction
        rows += [[0, 0, width, a, 0, 0], [0, 0, length, 0, a, 0]]  # the CoP
    # The moment about the normal that friction at the four corners has left to give.
    for a, b, c in itertools.product((1.0, -1.0), repeat=3):
        rows.append([a * width, b * length, mu * (length + width), -a * c * mu, -b * c * mu, c])
    cones = np.kron(np.eye(soles), rows)
    least = np.zeros(len(cones))
    least[:: len(rows)] = _PRELOAD
    return np.hstack([np.zeros((len(cones), accelerations)), cones]), least
