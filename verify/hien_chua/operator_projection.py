"""Where the projection onto the operator-norm cone is differentiable, and its derivative there."""

from typing import Any

import mpmath
from flint import fmpq

import smoothcheck as sc

from ..limits import real
from ..sets import OPERATOR_NORM
from .jacobian_limit import one_sided_gap

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Theorem 6", "on": OPERATOR_NORM}
M, N = OPERATOR_NORM.m, OPERATOR_NORM.n


def decompose(z: Any) -> tuple[Any, list[Any], Any]:
    U, sigma, Vt = mpmath.svd_r(real(z[1:].reshape(M, N)), full_matrices=True)
    return U, list(sigma), Vt.T


def derivative(z: Any, height: Any, w: Any) -> list[Any]:
    """The theorem's formula under condition (ii), with rho in force whenever t >= -|x|_*."""
    U, sigma, V = decompose(z)
    q, alpha = [min(s, height) for s in sigma], [i for i in range(M) if sigma[i] > height]
    A = U.T * real(w[1:].reshape(M, N)) * V
    rise = (real(w[0]) + sum(A[i, i] for i in alpha)) / (1 + len(alpha))

    def entry(i: int, j: int) -> Any:
        if j >= M:
            return A[i, j] * (q[i] / sigma[i] if i in alpha else 1)
        if i not in alpha and j not in alpha:
            return A[i, j]
        if i == j:
            return rise
        omega1 = 0 if i in alpha and j in alpha else (q[i] - q[j]) / (sigma[i] - sigma[j])
        omega2 = (q[i] + q[j]) / (sigma[i] + sigma[j])
        return omega1 * (A[i, j] + A[j, i]) / 2 + omega2 * (A[i, j] - A[j, i]) / 2

    return [rise, *(U * mpmath.matrix([[entry(i, j) for j in range(N)] for i in range(M)]) * V.T)]


@sc.claim(**SOURCE, given={"solution": sc.solutions()}, expect="supported")
def differentiability_conditions(K: sc.CertifiedSet, solution: Any) -> Any:
    r"""$\Pi$ is differentiable at $(t, X)$ exactly if $t > \|X\|$, or $t < -\|X\|_*$, or $t$ lies strictly between
    them and no singular value equals the height of the projection."""
    z, tiny = solution[0] - solution[1], mpmath.mpf(10) ** -(K.digits // 2)
    t, sigma, height = real(z[0]), decompose(z)[1], real(solution[0][0])
    between = max(sigma) - tiny > t > tiny - sum(sigma) and all(abs(s - height) > tiny for s in sigma)
    stated = t > max(sigma) + tiny or between or t < -sum(sigma) - tiny
    return sc.equal(int(stated), int(one_sided_gap(K, z) < tiny))


@sc.claim(**SOURCE, given={"solution": sc.solutions(kink=False), "w": sc.directions()}, expect="supported",
          scope="samples of (x, y) on each pair of proper faces without a kink; w any direction")  # fmt: skip
def derivative_formula(K: sc.CertifiedSet, solution: Any, w: Any) -> Any:
    r"""Between the cone and its polar, $D\Pi$ averages the height with the clipped singular values, and scales the
    other entries by divided differences of $\min(\sigma, \mathrm{height})$.

    The condition for $\rho$ is read as $t \ge -\|X\|_*$. Both the formula and the engine are compared with
    difference quotients of the projection.
    """
    x, y = solution
    sc.assume(x[0] > 0 and y[0] > 0)
    z, step = x - y, fmpq(1, 10**K.digits)
    ahead, behind = (K.numeric.project(z + sign * step * w, 3 * K.digits) for sign in (1, -1))
    # Adding w keeps the comparison relative where the derivative along w is 0.
    quotient = (ahead - behind) / real(2 * step) + real(w)
    return [
        sc.equal(mpmath.matrix(derivative(z, real(x[0]), w)) + real(w), quotient),
        sc.equal(K.numeric.project_jacobian(z, K.digits + 5) * real(w) + real(w), quotient),
    ]
