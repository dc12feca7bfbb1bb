# cython: language_level=3
"""The two recursions of the model: the force that follows the commands, and a Kalman filter."""

import cython
import numpy as np
from cython.cimports.libc.math import exp, log, sqrt

from balance_controller._checks import Array

UNKNOWN = cython.declare(cython.double, 1.0)  # (m/s)²: the variance of a push, far above any noise


def follow(times: Array, sent: Array, commands: Array, delay: float, lag: float) -> Array:
    """Return the means of λ and the CoP, (4, n), from each of `times` back to the one before.

    The `commands`, (m, 4), are held from `sent` + `delay` on, and followed with the time constant
    `lag`. The first has always been in force.
    """
    state_times = cython.declare(cython.double[::1], times)
    command_times = cython.declare(cython.double[::1], sent)
    command = cython.declare(cython.double[:, ::1], commands)
    reached = cython.declare(cython.double[::1], commands[0].copy())
    means = np.zeros((4, len(times)))
    mean = cython.declare(cython.double[:, ::1], means)
    i: cython.int
    k: cython.Py_ssize_t
    acting: cython.Py_ssize_t = 0
    now: float = min(state_times[0], command_times[0] + delay)
    for k in range(state_times.shape[0]):
        start: float = now
        while now < state_times[k]:
            end: float = state_times[k]
            switches: cython.bint = acting + 1 < command_times.shape[0]
            switches = switches and command_times[acting + 1] + delay < end
            if switches:
                end = max(command_times[acting + 1] + delay, now)
            left: float = exp((now - end) / lag) if lag > 0.0 else 0.0
            for i in range(4):
                gap: float = reached[i] - command[acting, i]
                area: float = command[acting, i] * (end - now) + gap * lag * (1.0 - left)
                mean[i, k] += area / (state_times[k] - start)
                reached[i] = command[acting, i] + gap * left
            now, acting = end, acting + switches
    return means


def innovate(rows: Array, noise: Array, whitened: Array) -> float:
    """Filter one axis of c̈ = λ c + u, and return the logarithm of the innovations' determinant.

    Args:
        rows: (7, n). For each state: its position and velocity; and of the interval before it,
            the length, λ, u, whether the model holds, and whether a push acts.
        noise: The variances of the measured position and velocity, and those that the true
            position and velocity gain in a second.
        whitened: (2, n), filled with the innovations of position and velocity over their
            standard deviations; zero where the model does not hold.
    """
    row = cython.declare(cython.double[:, ::1], rows)
    out = cython.declare(cython.double[:, ::1], whitened)
    position_noise: float = noise[0]
    velocity_noise: float = noise[1]
    position_drift: float = noise[2]
    velocity_drift: float = noise[3]
    k: cython.Py_ssize_t
    c: float = 0.0  # the estimate of position and velocity, and its covariance
    v: float = 0.0
    cc: float = 0.0
    cv: float = 0.0
    vv: float = 0.0
    logarithm: float = 0.0
    for k in range(row.shape[1]):
        if not row[5, k]:
            c, v, cc, cv, vv = row[0, k], row[1, k], position_noise, 0.0, velocity_noise
            out[0, k] = out[1, k] = 0.0
            continue
        # The transition is [[cosh, sinh], [λ sinh, cosh]], by its series; sinh is over √λ.
        step: float = row[2, k]
        stiffness: float = row[3, k]
        cosh: float = 1.0 + 0.5 * stiffness * step * step
        sinh: float = step * (1.0 + stiffness * step * step / 6.0)
        back: float = stiffness * sinh
        acceleration: float = stiffness * c + row[4, k]
        c, v = c + sinh * v + 0.5 * step * step * acceleration, cosh * v + sinh * acceleration
        push: float = UNKNOWN * row[6, k]
        cc, cv, vv = (
            cosh * cosh * cc + 2.0 * cosh * sinh * cv + sinh * sinh * vv,
            cosh * back * cc + (cosh * cosh + sinh * back) * cv + sinh * cosh * vv,
            back * back * cc + 2.0 * back * cosh * cv + cosh * cosh * vv,
        )
        cc += position_drift * step + push * step * step / 3.0
        cv += push * step / 2.0
        vv += velocity_drift * step + push

        # The two measurements are independent, so they are taken one after the other.
        first: float = vv + velocity_noise
        error: float = row[1, k] - v
        out[1, k] = error / sqrt(first)
        c, v = c + cv / first * error, v + vv / first * error
        cc, cv, vv = cc - cv * cv / first, cv * velocity_noise / first, vv * velocity_noise / first
        second: float = cc + position_noise
        error = row[0, k] - c
        out[0, k] = error / sqrt(second)
        c, v = c + cc / second * error, v + cv / second * error
        vv -= cv * cv / second
        cc, cv = cc * position_noise / second, cv * position_noise / second
        logarithm += log(first * second)
    return logarithm
