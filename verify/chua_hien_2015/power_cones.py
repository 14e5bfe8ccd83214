"""The short barrier of the power cone: its parameter is 2, but it need not be self-concordant."""

from functools import cache
from typing import Any

import sympy as sp

import smoothcheck as sc

from ..further_sets import SHORT_POWER
from ..hien_chua.curvature import GIVEN, within_bound
from ..symbols import at, mu, reals, smoothed_plus, vector
from .lipschitz import root_theta

SOURCE: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Example 3.12"}
SHORT = {"alpha = (0.1, 0.9)": SHORT_POWER}
r, alpha = reals("r"), reals("alpha", positive=True)


def barrier(alphas: Any, x: Any, z: Any) -> sp.Expr:
    return -sp.log(sp.prod(entry ** (2 * a) for entry, a in zip(x, alphas, strict=True)) - sum(v**2 for v in z))


@cache
def at_normal_point(n: int) -> tuple[list[sp.Expr], sp.Matrix, sp.Matrix, sp.Matrix]:
    """The exponents, the point (1, ..., 1, r, 0), and the gradient and Hessian there."""
    free, x, z = vector("alpha", n - 1, positive=True), vector("x", n, positive=True), vector("z", 2)
    alphas, variables, point = [*free, 1 - sum(free)], [*x, *z], [*[1] * n, r, 0]
    gradient = sp.Matrix([barrier(alphas, x, z).diff(v) for v in variables])
    hessian = at(gradient.jacobian(variables), variables, point)
    return alphas, sp.Matrix(point), at(gradient, variables, point), hessian


@sc.claim(**SOURCE, on={"n = 2": 2, "n = 4": 4}, expect="proved",
          scope="all exponents, every m and every interior point, which a scaling of the x_i and a rotation of z "
                "move to (1, ..., 1, r, 0)")  # fmt: skip
def parameter_is_two(n: int) -> sc.Verdict:
    r"""$f = -\log(\prod_i x_i^{2\alpha_i} - \|z\|^2)$ is convex with the barrier parameter 2:
    $\langle \nabla f, h \rangle^2 \le 2 \langle h, \nabla^2 f \, h \rangle$ for every $h$, with equality along the
    point itself.

    The difference of the two sides is shown to be a sum of squares with nonnegative weights.
    """
    alphas, point, gradient, hessian = at_normal_point(n)
    h, slack = vector("h", n + 2), 1 - r**2
    mean = sum(a * step for a, step in zip(alphas, h, strict=False))
    weights = [*(4 * a / slack for a in alphas), 4 / slack**2, 4 / slack]
    bases = [*(step - mean for step in h[:n]), h[n] - r * mean, h[n + 1]]

    def surplus(h: sp.Matrix) -> sp.Expr:
        return 2 * h.dot(hessian * h) - gradient.dot(h) ** 2

    squares = sum(weight * base**2 for weight, base in zip(weights, bases, strict=True))
    return sc.check(
        [
            sc.equal([surplus(h), surplus(point), gradient.dot(point)], [squares, 0, -2]),
            sc.at_most(0, weights),
        ],
        assuming=[r**2 < 1, alphas[-1] > 0],
    )


@sc.claim(**SOURCE, on=SHORT | {"three exponents": sc.PowerCone(["1/2", "1/3", "1/6"], 2, "short")},
          given={"z": sc.points(), "mu": sc.mus()}, cases=1, expect="supported")  # fmt: skip
def lipschitz_with_root_two(K: sc.CertifiedSet, z: Any, mu: Any) -> Any:
    r"""So its smoothing map has $\|\partial_\mu p_\mu(z)\| \le \sqrt{2}$, with equality at the origin."""
    speed = sc.norm(K.mu_derivative(z, mu))
    return sc.at_most(speed, root_theta(K)) if any(z) else sc.equal(speed**2, 2)


@sc.claim(**SOURCE, on=SHORT, given=GIVEN, examples=[{"z": [0, 0, 0], "mu": 1, "u": [1, 0, 0]}], expect="refuted")
def curvature_bound_for_short_barrier(K: sc.CertifiedSet, z: Any, mu: Any, u: Any) -> Any:
    r"""Hien and Chua's bound $\|D^2 p_\mu(z)\| \le 1/(4\mu)$ holds for this barrier.

    Neither paper says this. The barrier is not self-concordant, and the witness shows that a finite parameter is
    no substitute.
    """
    return within_bound(K, z, mu, u)


@sc.claim(**SOURCE, expect="proved", scope="n = 2, every exponent and every mu > 0")
def curvature_grows_as_an_exponent_shrinks() -> sc.Verdict:
    r"""At the origin, $4\mu \, \partial_1^2 p_1 = 1/\sqrt{2\alpha_1}$. That exceeds 1 if $\alpha_1 < 1/2$, and is
    $\sqrt{5}$ at $\alpha_1 = 1/10$."""
    x, z, target = vector("x", 2, positive=True), reals("z"), vector("w", 2)
    alphas = [alpha, 1 - alpha]
    image = [sp.simplify((v + mu**2 * barrier(alphas, x, [z]).diff(v)).subs(z, 0)) for v in (*x, z)]
    p = [smoothed_plus(w).subs(mu, sp.sqrt(2 * a) * mu) for w, a in zip(target, alphas, strict=True)]
    bend = 4 * mu * p[0].diff(target[0], 2).subs(target[0], 0)
    return sc.check(
        [
            sc.equal(at(sp.Matrix(image), x, p), [*target, 0]),
            sc.equal([bend, bend.subs(alpha, sp.Rational(1, 10))], [1 / sp.sqrt(2 * alpha), sp.sqrt(5)]),
        ],
        assuming=[alpha < 1],
    )
