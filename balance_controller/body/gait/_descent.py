# cython: language_level=3
"""Least squares with bounds and soft limits, improved by one Gauss-Newton step at a time.

The cost is the sum of squares of each variable's distance from its usual value, of the errors,
and of the excesses that are positive. A subclass says what those are.
"""

from __future__ import annotations

from typing import Any

import cython
import daqp
import numpy as np
from cython.cimports.balance_controller._geometry.points import clip
from cython.cimports.balance_controller.body._memory import Numbers, numbers
from cython.cimports.balance_controller.body._space import accumulate, dotted
from cython.cimports.balance_controller.body.gait._descent import (
    MOST_LIMITS,
    MOST_VARIABLES,
    Outcome,
    Variable,
    VariablePointer,
)
from cython.cimports.libc.string import memset

DIFFERENCE = cython.declare(cython.double, 1e-6)  # of a variable's scale, for its derivatives
DAMPING = cython.declare(cython.double, 0.3)  # the cost of a change by a whole scale
NEAR = cython.declare(cython.double, 6.0)  # a limit with more room than this is left out of a step
SHORTER = cython.declare(cython.double, 0.4)  # what is left of a step that did not lower the cost
TRIES = cython.declare(cython.int, 5)
MOST_ITERATIONS = 150  # of the QP: bounds the time of a tick


class Descent:
    def __init__(self) -> None:
        most = MOST_VARIABLES + MOST_LIMITS
        self.buffers = [
            np.zeros(size) for size in (most * most, most, most * most, 2 * most, 2 * most)
        ]
        self.hessian, self.gradient = numbers(self.buffers[0], None), numbers(self.buffers[1], None)
        self.rows = numbers(self.buffers[2], None)
        self.upper, self.lower = numbers(self.buffers[3], None), numbers(self.buffers[4], None)
        self.views, self.solver = {}, daqp.solve

    def evaluate(self) -> cython.void:
        """Call `error` and `limit` for the variables' values: as often whatever they are."""

    def error(self, value: float) -> cython.void:
        self.outcome.errors[self.outcome.error_count] = value
        self.outcome.error_count += 1

    def limit(self, excess: float) -> cython.void:
        self.outcome.excesses[self.outcome.limit_count] = excess
        self.outcome.limit_count += 1

    def measure(self) -> float:
        """Evaluate, and return the cost."""
        i: cython.int
        self.outcome.error_count = self.outcome.limit_count = 0
        self.evaluate()
        cost: float = dotted(self.outcome.errors, self.outcome.errors, self.outcome.error_count)
        for i in range(self.outcome.limit_count):
            cost += max(self.outcome.excesses[i], 0.0) ** 2
        for i in range(MOST_VARIABLES):
            cost += (
                self.variable[i].weight * (self.variable[i].value - self.variable[i].usual)
            ) ** 2
        return cost

    def differentiate(self) -> cython.int:
        """Find the slopes along each variable that is free, per scale. Return their number."""
        i: cython.int
        k: cython.int
        base: Outcome = self.outcome
        count: cython.int = 0
        for i in range(MOST_VARIABLES):
            value: float = self.variable[i].value
            if self.variable[i].high <= self.variable[i].low:
                continue
            self.variable[i].value = value + DIFFERENCE * self.variable[i].scale
            self.outcome.error_count = self.outcome.limit_count = 0
            self.evaluate()
            self.variable[i].value = value
            for k in range(base.error_count):
                self.error_slope[k][count] = (self.outcome.errors[k] - base.errors[k]) * (
                    1.0 / DIFFERENCE
                )
            for k in range(base.limit_count):
                self.limit_slope[k][count] = (self.outcome.excesses[k] - base.excesses[k]) * (
                    1.0 / DIFFERENCE
                )
            self.free[count] = i
            count += 1
        self.outcome = base
        return count

    def model(self, count: cython.int) -> tuple[Any, ...]:
        """Return the QP of one step. Its variables are the changes, then a slack for each limit."""
        i: cython.int
        k: cython.int
        limits: cython.int = 0
        for k in range(self.outcome.limit_count):
            if self.outcome.excesses[k] > -NEAR:
                self.near[limits] = k
                limits += 1
        size: cython.int = count + limits
        memset(self.hessian, 0, size * size * cython.sizeof(cython.double))
        memset(self.rows, 0, size * limits * cython.sizeof(cython.double))
        for i in range(count):
            v: Variable = self.variable[self.free[i]]
            self.hessian[i * size + i] = (v.weight * v.scale) ** 2 + DAMPING
            self.gradient[i] = v.weight * v.weight * v.scale * (v.value - v.usual)
            self.lower[i] = max((v.low - v.value) / v.scale, -1.0)
            self.upper[i] = min((v.high - v.value) / v.scale, 1.0)
            for k in range(self.outcome.error_count):
                slope: float = self.error_slope[k][i]
                if slope != 0.0:
                    accumulate(
                        cython.address(self.hessian[i * size]), self.error_slope[k], slope, count
                    )
                    self.gradient[i] += slope * self.outcome.errors[k]
        for k in range(limits):
            i = count + k
            self.hessian[i * size + i], self.gradient[i] = 1.0, 0.0
            self.lower[i], self.upper[i] = -1e30, 1e30
            accumulate(
                cython.address(self.rows[k * size]), self.limit_slope[self.near[k]], 1.0, count
            )
            self.rows[k * size + i] = -1.0
            self.lower[size + k], self.upper[size + k] = -1e30, -self.outcome.excesses[self.near[k]]
        if (size, limits) not in self.views:
            hessian, gradient, rows, upper, lower = self.buffers
            self.views[size, limits] = (
                hessian[: size * size].reshape(size, size),
                gradient[:size],
                rows[: size * limits].reshape(limits, size),
                upper[: size + limits],
                lower[: size + limits],
            )
        return self.views[size, limits]

    def improve(self) -> cython.void:
        """Lower `cost` if one step can, and leave everything evaluated at the result."""
        i: cython.int
        _: cython.int
        v: VariablePointer
        start: cython.double[MOST_VARIABLES] = cython.declare(cython.double[MOST_VARIABLES])
        for i in range(MOST_VARIABLES):
            v = cython.address(self.variable[i])
            start[i] = v.value = clip(v.value, v.low, v.high)
        before: float = self.measure()
        count: cython.int = self.differentiate()
        answer = self.solver(*self.model(count), iter_limit=MOST_ITERATIONS)
        change: Numbers = numbers(answer[0], None)
        share: float = 1.0
        for _ in range(TRIES if answer[2] > 0 else 0):
            for i in range(count):
                v = cython.address(self.variable[self.free[i]])
                v.value = clip(start[self.free[i]] + share * v.scale * change[i], v.low, v.high)
            self.cost = self.measure()
            if self.cost < before:
                return
            share *= SHORTER
        for i in range(MOST_VARIABLES):
            self.variable[i].value = start[i]
        self.cost = self.measure()
