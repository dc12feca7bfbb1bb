# cython: language_level=3
"""The Newton step on an active set, and the bounds that it frees.

docs/solver.md derives both, in these names: x is the step in λ, and y the step in φ.
"""

import cython
from cython.cimports.balance_controller.capture._problem import Problem
from cython.cimports.balance_controller.capture._rows import PULL, Row

FREE_END = cython.declare(cython.int, 1_000_000)  # an anchor so far away that it bears nothing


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
        r_0 = cython.declare(Row)
        r_mu = cython.declare(Row)
        r_nu = cython.declare(Row)
        # The cost to go (2), at its end. Each linear term has a part of its own (_0), and parts
        # in δμ and δν.
        p_yy: float = weight * self.curve[n]
        p_yx: float = 0.0
        p_xx: float = 0.0
        qy_0: float = self.mu * self.slope[n] + self.nu
        qy_mu: float = self.slope[n]
        qy_nu: float = 1.0
        qx_0: float = 0.0
        qx_mu: float = 0.0
        qx_nu: float = 0.0
        s_mu_mu: float = 0.0
        s_mu_nu: float = 0.0
        s_nu_nu: float = 0.0
        s_mu_0: float = 0.0
        s_nu_0: float = 0.0
        negative: cython.int = 0
        free: cython.int = 0
        for j in range(n - 1, 0, -1):
            delta: float = self.delta[j]
            change: float = self.stiffness[j] - self.stiffness[j - 1]
            cross: float = weight * self.cross[j]
            # The gradient in x_j (3)
            mixed: float = p_yy * delta + p_yx
            pivot: float = (1.0 + p_xx + p_yx * delta) + mixed * delta
            coupling[j] = mixed + cross * delta
            r_0[j] = qy_0 * delta + qx_0 + change
            r_mu[j] = qy_mu * delta + qx_mu
            r_nu[j] = qy_nu * delta + qx_nu
            inverse[j] = 0.0
            if self.side[j] == 0:
                inverse[j] = 1.0 / pivot
                negative += pivot < 0.0
                free += 1
            # The cost to go without x_j (5)
            p_yx, p_xx = coupling[j] * inverse[j], 1.0 - inverse[j]
            p_yy += weight * self.curve[j] + 2.0 * cross
            p_yy -= coupling[j] * coupling[j] * inverse[j]
            qy_0 = qy_0 + self.mu * self.slope[j] - p_yx * r_0[j]
            qy_mu = qy_mu + self.slope[j] - p_yx * r_mu[j]
            qy_nu = qy_nu - p_yx * r_nu[j]
            qx_0 = r_0[j] * inverse[j] - change
            qx_mu = r_mu[j] * inverse[j]
            qx_nu = r_nu[j] * inverse[j]
            # The Schur complement (6)
            s_mu_mu += qx_mu * r_mu[j]
            s_mu_nu += qx_mu * r_nu[j]
            s_nu_nu += qx_nu * r_nu[j]
            s_mu_0 += qx_mu * r_0[j]
            s_nu_0 += qx_nu * r_0[j]

        # The multipliers (7), if the signs show a minimum
        self.convex = negative == 0
        self.freedom = free - 1 - (self.end_side != 0)
        if self.freedom < 0:
            return False
        right_mu: float = self.residual - s_mu_0
        d_mu: float
        d_nu: float = 0.0
        if self.end_side == 0:
            if negative != (s_mu_mu < 0.0):
                return False
            d_mu = right_mu / s_mu_mu
        else:
            determinant: float = s_mu_mu * s_nu_nu - s_mu_nu * s_mu_nu
            if negative != (1 if determinant < 0.0 else 2 * (s_mu_mu < 0.0)):
                return False
            gap: float = self.phi[n] - (self.end_max if self.end_side > 0 else self.end_min)
            right_nu: float = gap - s_nu_0
            d_mu = (s_nu_nu * right_mu - s_mu_nu * right_nu) / determinant
            d_nu = (s_mu_mu * right_nu - s_mu_nu * right_mu) / determinant
        self.mu += d_mu
        self.nu += d_nu

        # The step (4)
        x: float = 0.0
        y: float = 0.0
        for j in range(1, n):
            reaction: float = (r_0[j] + d_mu * r_mu[j] + d_nu * r_nu[j]) - x + coupling[j] * y
            x = -reaction * inverse[j]
            y += self.delta[j] * x
            self.reaction[j], self.step[j], self.shift[j + 1] = reaction, x, y
        return True

    def release(self) -> cython.int:
        """Free the bounds that pull, and the neighbours that would then pull in their turn (8)."""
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
        anchor, moment = FREE_END, 0.0
        for j in range(self.n - 1, 0, -1):
            if self.side[j] != 0:
                moment += self.reaction[j] * (anchor - j)
                if moment * self.side[j] > PULL * (anchor - j):
                    self.side[j] = 0
                    count += 1
                else:
                    anchor, moment = j, 0.0
        return count
