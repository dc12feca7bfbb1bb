# cython: language_level=3
"""One capture problem, a point of it, and the boundedness residual b there.

Rows are indexed as in the paper: λ_0..λ_{N−1} and φ_0..φ_N, of which λ_0 and φ_1 are fixed by the
target height.
"""

import cython
from cython.cimports.balance_controller.capture._rows import ROUNDING, Row
from cython.cimports.libc.math import sqrt


class Problem:
    """The fields are described in _problem.pxd."""

    def pose(
        self, omega_min: float, omega_max: float, height: float, rate: float, target: float
    ) -> cython.bint:
        """Take a problem, and find the least and the greatest φ that its linear constraints allow.

        Return false if they allow none.
        """
        j: cython.int
        start: float = self.gravity / target
        self.height, self.rate, self.stiffness[0] = (
            height / self.gravity,
            rate / self.gravity,
            start,
        )
        omega_min = max(omega_min, 0.0)
        if omega_max < omega_min or not self.lower - ROUNDING <= start <= self.upper + ROUNDING:
            return False
        first: float = start * self.delta[0]
        self.end_min = max(omega_min * omega_min, first + self.lower * (1.0 - self.delta[0]))
        self.end_max = min(omega_max * omega_max, first + self.upper * (1.0 - self.delta[0]))
        if self.end_min > self.end_max + ROUNDING:
            return False
        for j in range(1, self.n + 1):
            before: float = self.square[j] - self.delta[0]
            after: float = 1.0 - self.square[j]
            self.least[j] = max(first + self.lower * before, self.end_min - self.upper * after)
            self.greatest[j] = min(first + self.upper * before, self.end_max - self.lower * after)
        return True

    def boundedness(self, phi: "cython.p_double") -> float:  # unquoted, Cython 3.0 warns
        """Return the residual b(φ), and keep √φ."""
        j: cython.int
        total: float = 0.0
        for j in range(1, self.n + 1):
            self.root[j] = sqrt(phi[j])
        for j in range(self.n):
            total += self.delta[j] / (self.root[j] + self.root[j + 1])
        return total - self.height * self.root[self.n] - self.rate

    def accumulate(self) -> cython.void:
        """Compute φ from λ."""
        j: cython.int
        total: float = 0.0
        for j in range(self.n):
            total += self.delta[j] * self.stiffness[j]
            self.phi[j + 1] = total

    def linearise(self) -> cython.void:
        """Compute φ, then b with its first and second derivatives."""
        j: cython.int
        n: cython.int = self.n
        half = cython.declare(Row)  # 1 / (2 √φ_j)
        first = cython.declare(Row)  # Δ_j / (√φ_j + √φ_{j+1}), then to higher powers
        second = cython.declare(Row)
        third = cython.declare(Row)
        self.accumulate()
        for j in range(1, n + 1):
            self.root[j] = sqrt(self.phi[j])
            half[j] = 0.5 / self.root[j]
        for j in range(n):
            inverse: float = 1.0 / (self.root[j] + self.root[j + 1])
            first[j] = self.delta[j] * inverse
            second[j] = first[j] * inverse
            third[j] = second[j] * inverse
        second[n], third[n] = self.height, 0.0  # the term in √φ_N has the same form
        total: float = -self.height * self.root[n] - self.rate
        for j in range(1, n + 1):
            total += first[j - 1]
            self.slope[j] = -half[j] * (second[j - 1] + second[j])
            self.curve[j] = 2.0 * half[j] * half[j] * (third[j - 1] + third[j] - self.slope[j])
        for j in range(1, n):
            self.cross[j] = 2.0 * third[j] * half[j] * half[j + 1]
        self.residual = total
