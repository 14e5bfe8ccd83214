"""Hien and Chua's Remark 1: which barriers make Dp tend to the projection's derivative?

Each failure found here is at a point where several of a barrier's terms blow up at once.
"""

from typing import Any

import mpmath
import sympy as sp

import smoothcheck as sc

from ..further_sets import EXPONENTIAL, HYPERBOLIC, LENS, POWER, UNIVERSAL, VINBERG, further
from ..hien_chua.jacobian_limit import jacobian_errors
from ..hien_chua.second_order_example import jacobian_limit, projection_derivative, solves_equation, with_corner
from ..limits import PATHS, lasting_digits, limit_point, oblique, path
from ..symbols import at, derived, mu, reals

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Remark 1"}
SMOOTH: dict[str, Any] = {"given": {"solution": sc.solutions(kink=False)}, "cases": 1, "expect": "supported"}
a, b, tau = reals("a b tau", positive=True)


@sc.claim(**SOURCE, expect="proved", scope="the limit mu -> 0 at z = (0, 1, 0), in closed form, for every w >= 0")
def limit_for_any_weight() -> sc.Verdict:
    r"""For $-\log(t^2 - x^2 - y^2) - w \log(t - x) - w \log(t + x)$, the last entry of $Dp_\mu(0, 1, 0)$ tends to
    $(1 + w)/(2 + w)$. That is the projection's $1/2$ only if $w = 0$: the least extra term spoils the limit."""
    w = reals("w", nonnegative=True)
    limit, wanted = jacobian_limit(w), projection_derivative([0, 1, 0])
    return sc.check(
        [
            solves_equation(w),
            sc.equal(limit, with_corner((1 + w) / (2 + w))),
            sp.Implies(w > 0, limit[2, 2] > wanted[2, 2]),
        ]
    )


def tail_slope(K: sc.ConvexSet) -> sp.Expr:
    """The last entry of Dp at p(-a, b, 0) on a power cone in three variables, from the derived barrier."""
    d, x = derived(K), reals("x1 x2", positive=True)
    image, hessian = (at(m, d.variables, [*x, 0]) for m in (d.variables + mu**2 * d.gradient, d.hessian))
    # With a tail of 0 the equations part, and each is a quadratic with one positive root.
    point = [
        (target + sp.sqrt(target**2 + 4 * sp.simplify(v * (v - side)))) / 2
        for v, side, target in zip(x, image, (-a, b), strict=False)
    ]
    return at(1 / (1 + mu**2 * hessian[2, 2]), x, point)


def projection_tail_slope() -> sp.Expr:
    """On x_1 x_2 >= z^2: a boundary point plus an outward normal there projects to that point."""
    x = reals("x1 x2 z")
    boundary = sp.Matrix([tau**2 / b, b, tau])
    target = boundary - a / b * at(sp.Matrix([(x[0] * x[1] - x[2] ** 2).diff(v) for v in x]), x, boundary)
    return (boundary[2].diff(tau) / target[2].diff(tau)).subs(tau, 0)


def tail_limit(barrier: str) -> sp.Expr:
    return sp.limit(tail_slope(sc.PowerCone(["1/2", "1/2"], barrier=barrier)), mu, 0)


@sc.claim(**SOURCE, expect="refuted", scope="the limit mu -> 0 at z = (-a, b, 0), in closed form")
def standard_power_barrier_gives_the_limit() -> sc.Verdict:
    r"""On the power cone with exponents $(1/2, 1/2)$, under its standard barrier, $Dp_\mu(z) \to D\Pi(z)$ wherever
    $\Pi$ is differentiable.

    The paper does not say this. At $(-a, b, 0)$ the last entry tends to $3b/(3b + 4a)$, and not to $b/(b + 2a)$. So
    the failure of its Appendix B occurs for a barrier in everyday use.
    """
    return sc.check(sp.Eq(tail_limit("standard"), projection_tail_slope()))


@sc.claim(**SOURCE, expect="proved", scope="the last entry at z = (-a, b, 0), for all a, b > 0, in closed form")
def short_power_barrier_gives_the_limit() -> sc.Verdict:
    r"""At those points the short barrier, without the terms $-\frac{1}{2}\log x_i$, gives the projection's
    $b/(b + 2a)$, while the standard one gives $3b/(3b + 4a)$."""
    found = [tail_limit("short"), projection_tail_slope(), tail_limit("standard")]
    return sc.check(sc.equal(found, [b / (b + 2 * a), b / (b + 2 * a), 3 * b / (3 * b + 4 * a)]))


@sc.claim(**SOURCE, **SMOOTH, on=further(POWER))
def unequal_exponents_give_the_limit_slowly(K: sc.CertifiedSet, solution: Any) -> Any:
    r"""With the exponents $(3/10, 7/10)$ the standard barrier does give $D\Pi(z^*)$, with an error of
    $O(\|(z - z^*, \mu)\|^{4/5})$.

    This is evidence, and no proof.
    """
    z, digits = solution[0] - solution[1], lasting_digits(K)
    target = K.numeric.project_jacobian(z, digits)
    for powers in PATHS:
        points = list(path(z, oblique(K.dim), powers))
        errors = [sc.norm(K.numeric.jacobian(w, size, digits) - target) for w, size in points]
        yield sc.big_o(errors, [sc.norm([*(w - z), size]) for w, size in points], 4 / 5)


@sc.claim(**SOURCE, expect="proved", scope="the last entry at z = (-1, 1, 0), in closed form")
def the_slow_rate_is_attained() -> sc.Verdict:
    r"""That power cannot be raised to the 1 of the paper's Theorem 5. Over the flat face the last entry of $Dp_\mu$
    falls short of its limit by $2 (10/13)^{3/5} \mu^{4/5}$, to first order."""
    shortfall = 1 / tail_slope(POWER).subs({a: 1, b: 1}) - 1
    constant = sp.limit(shortfall / mu ** sp.Rational(4, 5), mu, 0)
    return sc.check(sp.Eq(constant, 2 * sp.Rational(10, 13) ** sp.Rational(3, 5)))


@sc.claim(**SOURCE, **SMOOTH, on=further(EXPONENTIAL, VINBERG))
def standard_barriers_give_the_limit(K: sc.CertifiedSet, solution: Any) -> Any:
    r"""On the exponential and Vinberg cones the standard barriers give
    $\|Dp_\mu(z) - D\Pi(z^*)\| = O(\|(z - z^*, \mu)\|)$ wherever $\Pi$ is differentiable.

    This is evidence, and no proof.
    """
    return jacobian_errors(K, solution[0] - solution[1], oblique(K.dim))


@sc.claim(**SOURCE, on=further(HYPERBOLIC, LENS, UNIVERSAL), examples=[{"z": [3, -2, 5]}, {"z": [3, 4, 4]}],
          expect="supported", scope="two points outside the set, cut to its dimension, on one path each")  # fmt: skip
def other_barriers_give_the_limit(K: sc.CertifiedSet, z: Any) -> Any:
    r"""For $-\log q$ on a hyperbolicity cone, the barrier of two convex constraints, and the universal barrier of
    a polygon, $Dp_\mu(z) \to D\Pi(z^*)$ at these points.

    This is evidence, and no proof.
    """
    z, identity = z[: K.dim], mpmath.eye(K.dim)
    return sc.equal(
        limit_point(K, z, oblique(K.dim), (1, 1)) + identity, K.numeric.project_jacobian(z, K.digits + 5) + identity
    )
