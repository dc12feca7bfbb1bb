# cython: language_level=3
"""The compiled solver of the capture problem. docs/solver.md derives what is done here.

Arrays are indexed as in the paper: λ_0..λ_{N−1} and φ_0..φ_N, of which λ_0 and φ_1 are fixed by
the target height. The cost is halved throughout.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs, sqrt

from balance_controller._checks import Array

MAX_SEGMENTS = 100

ROUNDING = cython.declare(cython.double, 1e-12)  # ties in the feasibility test count as feasible
TOLERANCE = cython.declare(cython.double, 4e-10)  # on the square of the last relative step
PULL = cython.declare(cython.double, 1e-9)  # a bound that pulls less than this stays
NEWTON_STEPS = cython.declare(cython.int, 16)  # in one run, before falling back on a projection


@cython.final
@cython.cclass
class Kernel:
    """The workspace of one thread. No method below `solve_rows` allocates or needs the GIL."""

    n: cython.int
    lower: cython.double
    upper: cython.double
    gravity: cython.double
    max_iterations: cython.int
    square = cython.declare(cython.double[101])  # s_j²
    delta = cython.declare(cython.double[101])  # Δ_j

    # The problem: bounds on φ_N, and z̄ / g and its rate.
    end_min: cython.double
    end_max: cython.double
    height: cython.double
    rate: cython.double
    least = cython.declare(cython.double[101])
    greatest = cython.declare(cython.double[101])

    # The iterate. A side is −1 on a lower bound, 1 on an upper bound and 0 when free.
    stiffness = cython.declare(cython.double[101])
    phi = cython.declare(cython.double[101])
    side = cython.declare(cython.int[101])
    end_side: cython.int
    mu: cython.double  # multiplier of boundedness
    nu: cython.double  # multiplier of the bound on φ_N
    iterations: cython.int

    # The residual b, its gradient and its tridiagonal Hessian in φ.
    residual: cython.double
    root = cython.declare(cython.double[101])
    slope = cython.declare(cython.double[101])
    curve = cython.declare(cython.double[101])
    cross = cython.declare(cython.double[101])

    # The Newton step in λ and φ, and the Lagrangian's gradient in λ after it.
    step = cython.declare(cython.double[101])
    shift = cython.declare(cython.double[101])
    reaction = cython.declare(cython.double[101])
    convex: cython.bint  # whether the model is convex even off the equality constraints
    freedom: cython.int  # dimension of the face that the step lies in

    output: Any  # φ_1..φ_N as a NumPy array, since copying one is faster than making one
    view: cython.double[::1]

    def __init__(
        self, segments: int, lower: float, upper: float, gravity: float, max_iterations: int = 0
    ) -> None:
        if not 3 <= segments <= MAX_SEGMENTS:
            raise ValueError(f"segments must be from 3 to {MAX_SEGMENTS}, not {segments}")
        self.n, self.lower, self.upper, self.gravity = segments, lower, upper, gravity
        self.max_iterations = max_iterations or 100 + 20 * segments
        for j in range(segments + 1):
            self.square[j] = j * j / (segments * segments)
            self.delta[j] = (2 * j + 1) / (segments * segments)
        self.view = self.output = np.empty(segments)

    def plan(
        self, omega_min: float, omega_max: float, height: float, rate: float, target: float
    ) -> Any:
        """Return the initial ω and λ with φ_1..φ_N, or None if there is no solution."""
        j: cython.int
        if not self.solve(omega_min, omega_max, height, rate, target, False):
            return None
        for j in range(self.n):
            self.view[j] = self.phi[j + 1]
        return sqrt(self.phi[self.n]), self.stiffness[self.n - 1], self.output.copy()

    def solve_rows(self, rows: Array, warm: cython.bint, phi: Array, iterations: object) -> None:
        """Fill `iterations`, and `phi` in the rows that have a solution."""
        problem = cython.declare(cython.double[:, ::1], rows)
        solution = cython.declare(cython.double[:, ::1], phi)
        count = cython.declare(cython.int[::1], iterations)
        i: cython.Py_ssize_t
        j: cython.int
        solved: cython.bint = False
        with cython.nogil:
            for i in range(problem.shape[0]):
                row: cython.p_double = cython.address(problem[i, 0])
                solved = self.solve(row[0], row[1], row[2], row[3], row[4], warm and solved)
                count[i] = self.iterations
                if solved:
                    for j in range(self.n):
                        solution[i, j] = self.phi[j + 1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def solve(
        self,
        omega_min: cython.double,
        omega_max: cython.double,
        height: cython.double,
        height_rate: cython.double,
        target_height: cython.double,
        warm: cython.bint,
    ) -> cython.bint:
        """Decide feasibility; if there is a solution, leave it in the iterate."""
        self.iterations = 0
        self.height, self.rate = height / self.gravity, height_rate / self.gravity
        self.stiffness[0] = self.gravity / target_height
        if not self.find_extremes(max(omega_min, 0.0), omega_max):
            return False
        most: cython.double = self.boundedness(self.least)
        fewest: cython.double = self.boundedness(self.greatest)
        if not (most >= -ROUNDING and fewest <= ROUNDING):
            return False
        if most <= ROUNDING:
            self.move_to(self.least)
        elif fewest >= -ROUNDING:
            self.move_to(self.greatest)
        elif not (warm and self.newton(4) and self.unique()):
            self.guess(most, fewest)
            if not self.newton(NEWTON_STEPS):
                self.descend()
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unique(self) -> cython.bint:
        """Whether a cold start is taken to find this minimum too. The docs say why."""
        return self.mu >= 0.0 or (self.convex and self.lower >= 0.05 * self.stiffness[0])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find_extremes(self, omega_min: cython.double, omega_max: cython.double) -> cython.bint:
        """Find the least and the greatest φ that the linear constraints allow, if any."""
        j: cython.int
        start: cython.double = self.stiffness[0]
        if omega_max < omega_min or not self.lower - ROUNDING <= start <= self.upper + ROUNDING:
            return False
        first: cython.double = start * self.delta[0]
        self.end_min = max(omega_min * omega_min, first + self.lower * (1.0 - self.delta[0]))
        self.end_max = min(omega_max * omega_max, first + self.upper * (1.0 - self.delta[0]))
        if self.end_min > self.end_max + ROUNDING:
            return False
        for j in range(1, self.n + 1):
            before: cython.double = self.square[j] - self.delta[0]
            after: cython.double = 1.0 - self.square[j]
            self.least[j] = max(first + self.lower * before, self.end_min - self.upper * after)
            self.greatest[j] = min(first + self.upper * before, self.end_max - self.lower * after)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def boundedness(self, phi: cython.p_double) -> cython.double:
        """Return the residual b(φ), and keep √φ."""
        j: cython.int
        total: cython.double = 0.0
        for j in range(1, self.n + 1):
            self.root[j] = sqrt(phi[j])
        for j in range(self.n):
            total += self.delta[j] / (self.root[j] + self.root[j + 1])
        return total - self.height * self.root[self.n] - self.rate

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def accumulate(self) -> cython.void:
        """Compute φ from λ."""
        j: cython.int
        total: cython.double = 0.0
        for j in range(self.n):
            total += self.delta[j] * self.stiffness[j]
            self.phi[j + 1] = total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move_to(self, phi: cython.p_double) -> cython.void:
        """Make `phi` the iterate, with no bound active."""
        j: cython.int
        for j in range(1, self.n):
            value: cython.double = (phi[j + 1] - phi[j]) / self.delta[j]
            self.stiffness[j] = min(max(value, self.lower), self.upper)
            self.side[j] = 0
        self.end_side = self.end_min >= self.end_max
        self.mu = self.nu = 0.0
        self.accumulate()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def guess(self, most: cython.double, fewest: cython.double) -> cython.void:
        """Start between a constant λ and an extreme element, about where b is zero."""
        j: cython.int
        first: cython.double = self.least[1]
        omega: cython.double = (sqrt(self.rate * self.rate + 4.0 * self.height) - self.rate) / (
            2.0 * self.height
        )
        end: cython.double = min(max(omega * omega, self.end_min), self.end_max)
        constant: cython.double = (end - first) / (1.0 - self.delta[0])
        for j in range(1, self.n + 1):
            self.phi[j] = first + constant * (self.square[j] - self.delta[0])
        residual: cython.double = self.boundedness(self.phi)
        share: cython.double = residual / (residual - (fewest if residual > 0.0 else most))
        if residual < 0.0:  # b is convex, so the chord falls short on this side
            share *= 2.0 - share
        for j in range(2, self.n + 1):
            self.phi[j] += share * (
                (self.greatest[j] if residual > 0.0 else self.least[j]) - self.phi[j]
            )
        self.move_to(self.phi)
        if end >= self.end_max and residual > 0.0:
            self.end_side = 1
        elif end <= self.end_min and residual < 0.0:
            self.end_side = -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def linearise(self) -> cython.void:
        """Compute φ, then b with its first and second derivatives."""
        j: cython.int
        n: cython.int = self.n
        half = cython.declare(cython.double[101])  # 1 / (2 √φ_j)
        first = cython.declare(cython.double[101])  # Δ_j / (√φ_j + √φ_{j+1}), then to higher powers
        second = cython.declare(cython.double[101])
        third = cython.declare(cython.double[101])
        self.accumulate()
        for j in range(1, n + 1):
            self.root[j] = sqrt(self.phi[j])
            half[j] = 0.5 / self.root[j]
        for j in range(n):
            inverse: cython.double = 1.0 / (self.root[j] + self.root[j + 1])
            first[j] = self.delta[j] * inverse
            second[j] = first[j] * inverse
            third[j] = second[j] * inverse
        second[n], third[n] = self.height, 0.0  # the term in √φ_N has the same form
        total: cython.double = -self.height * self.root[n] - self.rate
        for j in range(1, n + 1):
            total += first[j - 1]
            self.slope[j] = -half[j] * (second[j - 1] + second[j])
            self.curve[j] = 2.0 * half[j] * half[j] * (third[j - 1] + third[j] - self.slope[j])
        for j in range(1, n):
            self.cross[j] = 2.0 * third[j] * half[j] * half[j + 1]
        self.residual = total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find_step(self, weight: cython.double) -> cython.bint:
        """Solve the quadratic model on the active set by a Riccati recursion, in O(N).

        `weight` multiplies the Hessian of b. Return false, changing no multiplier, if the model
        has no minimum.
        """
        j: cython.int
        n: cython.int = self.n
        inverse = cython.declare(cython.double[101])
        coupling = cython.declare(cython.double[101])
        of_cost = cython.declare(cython.double[101])
        of_b = cython.declare(cython.double[101])
        of_end = cython.declare(cython.double[101])
        # The cost to go is quadratic in (δφ_{j+1}, δλ_j), with a linear part for each of the
        # Lagrangian (g), boundedness (b) and φ_N (e).
        pp: cython.double = weight * self.curve[n]
        pl: cython.double = 0.0
        ll: cython.double = 0.0
        gp: cython.double = self.mu * self.slope[n] + self.nu
        bp: cython.double = self.slope[n]
        ep: cython.double = 1.0
        gl: cython.double = 0.0
        bl: cython.double = 0.0
        el: cython.double = 0.0
        bb: cython.double = 0.0
        be: cython.double = 0.0
        ee: cython.double = 0.0
        bg: cython.double = 0.0
        eg: cython.double = 0.0
        negative: cython.int = 0
        free: cython.int = 0
        for j in range(n - 1, 0, -1):
            delta: cython.double = self.delta[j]
            change: cython.double = self.stiffness[j] - self.stiffness[j - 1]
            cross: cython.double = weight * self.cross[j]
            mixed: cython.double = pp * delta + pl
            pivot: cython.double = (1.0 + ll + pl * delta) + mixed * delta
            k: cython.double = mixed + cross * delta
            g: cython.double = gp * delta + gl + change
            b: cython.double = bp * delta + bl
            e: cython.double = ep * delta + el
            w: cython.double = 0.0
            if self.side[j] == 0:
                w = 1.0 / pivot
                negative += pivot < 0.0
                free += 1
            inverse[j], coupling[j], of_cost[j], of_b[j], of_end[j] = w, k, g, b, e
            pl, ll = k * w, 1.0 - w
            pp = (pp + (weight * self.curve[j] + 2.0 * cross)) - k * k * w
            gp, bp, ep = (
                gp + self.mu * self.slope[j] - pl * g,
                bp + self.slope[j] - pl * b,
                ep - pl * e,
            )
            gl, bl, el = g * w - change, b * w, e * w
            bb, be, ee, bg, eg = bb + bl * b, be + bl * e, ee + el * e, bg + bl * g, eg + el * g

        self.convex = negative == 0
        self.freedom = free - 1 - (self.end_side != 0)
        d_mu: cython.double
        d_nu: cython.double = 0.0
        if self.end_side == 0:
            if self.freedom < 0 or negative != (bb < 0.0):
                return False
            d_mu = (self.residual - bg) / bb
        else:
            determinant: cython.double = bb * ee - be * be
            if self.freedom < 0 or negative != (1 if determinant < 0.0 else 2 * (bb < 0.0)):
                return False
            gap: cython.double = self.phi[n] - (self.end_max if self.end_side > 0 else self.end_min)
            d_mu = (ee * (self.residual - bg) - be * (gap - eg)) / determinant
            d_nu = (bb * (gap - eg) - be * (self.residual - bg)) / determinant
        self.mu += d_mu
        self.nu += d_nu

        shift: cython.double = 0.0
        step: cython.double = 0.0
        for j in range(1, n):
            force: cython.double = (
                (of_cost[j] + d_mu * of_b[j] + d_nu * of_end[j]) - step + coupling[j] * shift
            )
            step = -force * inverse[j]
            shift += self.delta[j] * step
            self.reaction[j], self.step[j], self.shift[j + 1] = force, step, shift
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def release(self) -> cython.int:
        """Free the bounds that pull, and the neighbours that would then pull in their turn."""
        j: cython.int
        anchor: cython.int = 0
        moment: cython.double = 0.0
        count: cython.int = 0
        for j in range(1, self.n):
            if self.side[j] != 0:
                moment += self.reaction[j] * (j - anchor)
                if moment * self.side[j] > PULL:
                    self.side[j] = 0
                    self.reaction[j] = 0.0
                    count += 1
                else:
                    self.reaction[j] = moment / (j - anchor)
                    anchor, moment = j, 0.0
        anchor, moment = 1000000, 0.0
        for j in range(self.n - 1, 0, -1):
            if self.side[j] != 0:
                moment += self.reaction[j] * (anchor - j)
                if moment * self.side[j] > PULL * (anchor - j):
                    self.side[j] = 0
                    count += 1
                else:
                    anchor, moment = j, 0.0
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def newton(self, steps: cython.int) -> cython.bint:
        """Take full Newton steps, changing many bounds at a time. Return whether they converge."""
        j: cython.int
        changes: cython.int = 0
        limit: cython.int = min(self.iterations + steps, self.max_iterations)
        while self.iterations < limit:
            self.iterations += 1
            self.linearise()
            mu: cython.double = self.mu
            # A negative μ bends the model downwards: trust it only on a settled active set.
            exact: cython.bint = (mu >= 0.0 or changes == 0) and self.find_step(mu)
            if not exact and not self.find_step(0.0):
                return False
            changes = self.release()
            size: cython.double = 0.0
            for j in range(1, self.n):
                value: cython.double = self.stiffness[j] + self.step[j]
                if value > self.upper or value < self.lower:
                    self.side[j] = 1 if value > self.upper else -1
                    value = min(max(value, self.lower), self.upper)
                    changes += 1
                self.stiffness[j] = value
                size = max(size, fabs(self.shift[j + 1]) / self.phi[j + 1])
            if changes == 0:
                changes = self.update_end()
            drift: cython.double = 0.1 * fabs(self.mu - mu) / (1.0 + fabs(mu))
            if exact and changes == 0 and size * max(size, drift) < TOLERANCE:
                self.accumulate()
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update_end(self) -> cython.bint:
        """Hold φ_N on a bound that the step crosses, or free it. Return whether that changed."""
        if self.end_side == 0:
            end: cython.double = self.phi[self.n] + self.shift[self.n]
            self.end_side = (end > self.end_max + ROUNDING) - (end < self.end_min - ROUNDING)
            return self.end_side != 0
        if self.nu * self.end_side < 0.0 and self.end_min < self.end_max:
            self.end_side, self.nu = 0, 0.0
            return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def descend(self) -> cython.void:
        """Go through feasible points only, and offer each to `newton` to finish."""
        j: cython.int
        kept = cython.declare(cython.double[101])
        self.restore(self.least)
        while self.iterations < self.max_iterations:
            moved: cython.double = self.project()
            for j in range(self.n + 1):
                kept[j] = self.phi[j]
            if self.newton(NEWTON_STEPS):
                return
            self.restore(kept)
            if moved < 1e-9:
                return

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restore(self, phi: cython.p_double) -> cython.void:
        """From `phi`, where b ≥ 0, go straight towards the greatest element until b = 0.

        b is convex and falls along the way, so Newton's method never overshoots.
        """
        j: cython.int
        _: cython.int
        self.move_to(phi)
        for _ in range(60):
            self.linearise()
            if self.residual <= ROUNDING:
                return
            fall: cython.double = 0.0
            for j in range(2, self.n + 1):
                fall -= self.slope[j] * (self.greatest[j] - self.phi[j])
            for j in range(2, self.n + 1):
                self.phi[j] += self.residual / fall * (self.greatest[j] - self.phi[j])
            self.move_to(self.phi)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def project(self) -> cython.double:
        """Minimise the cost on the tangent plane of b, one bound at a time. Return the distance."""
        j: cython.int
        n: cython.int = self.n
        moved: cython.double = 0.0
        self.residual = 0.0
        while self.iterations < self.max_iterations and self.find_step(0.0):
            self.iterations += 1
            length: cython.double = 1.0
            blocked: cython.int = 0
            for j in range(1, n + 1):  # j = N stands for φ_N
                step: cython.double = self.step[j] if j < n else self.shift[n] * (not self.end_side)
                room: cython.double
                if j < n:
                    room = (self.upper if step > 0.0 else self.lower) - self.stiffness[j]
                else:
                    room = (self.end_max if step > 0.0 else self.end_min) - self.phi[n]
                if self.freedom > 0 and step != 0.0 and room / step < length:
                    length, blocked = max(room / step, 0.0), j
            worst: cython.int = 0
            pull: cython.double = PULL
            for j in range(1, n):
                value: cython.double = self.stiffness[j] + length * self.step[j]
                self.stiffness[j] = min(max(value, self.lower), self.upper)
                moved += fabs(length * self.step[j])
                if self.reaction[j] * self.side[j] > pull:
                    worst, pull = j, self.reaction[j] * self.side[j]
            self.accumulate()
            if blocked == n:
                self.end_side = 1 if self.shift[n] > 0.0 else -1
            elif blocked:
                self.side[blocked] = 1 if self.step[blocked] > 0.0 else -1
            elif worst:
                self.side[worst] = 0
            elif self.end_side == 0 or not self.update_end():
                break
        return moved
