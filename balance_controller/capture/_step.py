# cython: language_level=3
"""The Newton step on an active set, and the bounds that it frees. The cost is halved here."""

import cython
from cython.cimports.balance_controller.capture._problem import Problem
from cython.cimports.balance_controller.capture._rows import PULL, Row


class Step(Problem):
    """The fields are described in _step.pxd."""

    def find_step(self, weight: float) -> cython.bint:
        """Solve the quadratic model on the active set by a Riccati recursion, in O(N).

        `weight` multiplies the Hessian of b. Return false, changing no multiplier, if the model
        has no minimum.
        """
        j: cython.int
        n: cython.int = self.n
        inverse = cython.declare(Row)
        coupling = cython.declare(Row)
        of_cost = cython.declare(Row)
        of_b = cython.declare(Row)
        of_end = cython.declare(Row)
        # The cost to go is quadratic in (δφ_{j+1}, δλ_j), with a linear part for each of the
        # Lagrangian (g), boundedness (b) and φ_N (e).
        pp: float = weight * self.curve[n]
        pl: float = 0.0
        ll: float = 0.0
        gp: float = self.mu * self.slope[n] + self.nu
        bp: float = self.slope[n]
        ep: float = 1.0
        gl: float = 0.0
        bl: float = 0.0
        el: float = 0.0
        bb: float = 0.0
        be: float = 0.0
        ee: float = 0.0
        bg: float = 0.0
        eg: float = 0.0
        negative: cython.int = 0
        free: cython.int = 0
        for j in range(n - 1, 0, -1):
            delta: float = self.delta[j]
            change: float = self.stiffness[j] - self.stiffness[j - 1]
            cross: float = weight * self.cross[j]
            mixed: float = pp * delta + pl
            pivot: float = (1.0 + ll + pl * delta) + mixed * delta
            k: float = mixed + cross * delta
            g: float = gp * delta + gl + change
            b: float = bp * delta + bl
            e: float = ep * delta + el
            w: float = 0.0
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
        d_mu: float
        d_nu: float = 0.0
        if self.end_side == 0:
            if self.freedom < 0 or negative != (bb < 0.0):
                return False
            d_mu = (self.residual - bg) / bb
        else:
            determinant: float = bb * ee - be * be
            if self.freedom < 0 or negative != (1 if determinant < 0.0 else 2 * (bb < 0.0)):
                return False
            gap: float = self.phi[n] - (self.end_max if self.end_side > 0 else self.end_min)
            d_mu = (ee * (self.residual - bg) - be * (gap - eg)) / determinant
            d_nu = (bb * (gap - eg) - be * (self.residual - bg)) / determinant
        self.mu += d_mu
        self.nu += d_nu

        shift: float = 0.0
        step: float = 0.0
        for j in range(1, n):
            force: float = (
                (of_cost[j] + d_mu * of_b[j] + d_nu * of_end[j]) - step + coupling[j] * shift
            )
            step = -force * inverse[j]
            shift += self.delta[j] * step
            self.reaction[j], self.step[j], self.shift[j + 1] = force, step, shift
        return True

    def release(self) -> cython.int:
        """Free the bounds that pull, and the neighbours that would then pull in their turn."""
        j: cython.int
        anchor: cython.int = 0
        moment: float = 0.0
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
