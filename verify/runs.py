"""Test problems whose solution is known exactly."""

from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
from flint import arb, arb_mat

import smoothcheck as sc

from .limits import real


@dataclass(frozen=True)
class PlantedProblem:
    """F(u) = y + M v + g(v) with v = u - x, which is strongly monotone and is solved by (x, y).

    g(v) = v + sqrt(1 + v^2) - 1 on each coordinate is increasing with |g''| <= 1, so F is curved even on a
    polyhedron, and its Taylor remainder is at most |v|^2 / 2.
    """

    x: mpmath.matrix
    y: mpmath.matrix
    M: mpmath.matrix

    @classmethod
    def build(cls, solution: Any, B: Any) -> "PlantedProblem":
        """Call this at the precision of the run."""
        M = B @ B.T / len(B) + B - B.T + np.eye(len(B), dtype=int)
        return cls(real(solution[0]), real(solution[1]), real(M))

    def F(self, u: mpmath.matrix) -> mpmath.matrix:
        v = u - self.x
        return self.y + self.M * v + v.apply(lambda entry: entry + mpmath.hypot(1, entry) - 1)

    def DF(self, u: mpmath.matrix) -> mpmath.matrix:
        return self.M + mpmath.diag([1 + entry / mpmath.hypot(1, entry) for entry in u - self.x])

    def on(self, K: sc.ConvexSet) -> sc.VI:
        return sc.VI(self.F, K, jacobian=self.DF)

    def error(self, iterate: Any) -> mpmath.mpf:
        return sc.norm([*(iterate.x - self.x), *(iterate.y - self.y)])


def newton_matrix(D: Any, M: Any) -> Any:
    """The derivative of (x - p(x - y), F(x) - y), for Dp = D and DF = M, as an array."""
    D, M = (np.array(matrix.tolist(), dtype=object) for matrix in (D, M))
    identity = np.eye(len(D), dtype=object)
    return np.block([[identity - D, D], [M, -identity]])


def inverse_norm(matrix: Any) -> Any:
    """The Frobenius norm of the inverse, in balls. It lies between 1 and sqrt(order) times 1 / sigma_min."""
    return sc.norm(arb_mat([[arb(entry) for entry in row] for row in matrix]).inv().entries())
