"""The natural map equation, and the smoothed plus function that the barrier's smoothing generalises."""

from typing import Any

import sympy as sp

import smoothcheck as sc

from ..sets import CONES, WITH_KNOWN_FACES
from ..symbols import mu, reals, smoothed_plus

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Section 1"}


@sc.claim(**SOURCE, expect="proved", scope="every interval, and so every box, coordinate by coordinate")
def natural_map_on_boxes() -> sc.Verdict:
    r"""$x = \Pi_X(x - y)$ exactly if $x \in X$ and $\langle y, w - x \rangle \ge 0$ for all $w \in X$. So $x$ solves
    the variational inequality exactly if the natural map vanishes at $(x, F(x))$.

    The inequality is linear in $w$, so it holds on an interval if it holds at both ends.
    """
    x, y, lower, upper = reals("x y lower upper")
    solves = sp.And(lower <= x, x <= upper, y * (lower - x) >= 0, y * (upper - x) >= 0)
    return sc.check(sp.Equivalent(solves, sp.Eq(x, sp.Max(lower, sp.Min(x - y, upper)))), assuming=[lower < upper])


@sc.claim(**SOURCE, on=WITH_KNOWN_FACES, given={"solution": sc.solutions(), "w": sc.interior_points()}, cases=1,
          expect="supported")  # fmt: skip
def solutions_are_zeros(K: sc.CertifiedSet, solution: Any, w: Any) -> Any:
    r"""A pair with $x \in X$ and $\langle y, w - x \rangle \ge 0$ for $w \in X$ has $x = \Pi_X(x - y)$.

    The pairs are built on each face without projecting.
    """
    x, y = solution
    return [sc.at_most(y @ x, y @ w), sc.equal(K.numeric.project(x - y, K.digits + 5), x)]


@sc.claim(**SOURCE, on=CONES, given={"z": sc.points()}, cases=1, expect="supported")
def zeros_are_complementary(K: sc.CertifiedSet, z: Any) -> Any:
    r"""On a cone, a zero of the natural map solves the complementarity problem: with $x = \Pi_X(z)$, the point
    $y = x - z$ lies in the dual cone and is orthogonal to $x$."""
    x, y = K.numeric.project(z, K.digits + 5), K.numeric.dual().project(-z, K.digits + 5)
    return [sc.equal(x - y, z), sc.equal(sc.norm(x + y), sc.norm(z))]


@sc.claim(**SOURCE, expect="proved", scope="all z and mu > 0")
def chks_is_a_double_integral() -> sc.Verdict:
    r"""The CHKS function $p = (z + \sqrt{z^2 + 4\mu^2})/2$ is Chen and Mangasarian's double integral of the
    probability density $d(x) = 2 / (x^2 + 4)^{3/2}$, and it approximates $\max(z, 0)$ uniformly.

    Its second derivative is $d(z/\mu)/\mu$. The bounds show that $p$ and $p'$ vanish at $-\infty$, which fixes both
    constants of integration, and that $p'$ tends to 1 at $+\infty$, which is the mass of $d$.
    """
    z = reals("z")
    p = (sp.sqrt(z**2 + 4 * mu**2) + z) / 2
    slope, density = p.diff(z), 2 / sp.factor((z / mu) ** 2 + 4) ** sp.Rational(3, 2)
    excess, step = p - sp.Max(z, 0), [sp.Implies(z < 0, slope * z**2 <= mu**2), sp.Eq(slope + slope.subs(z, -z), 1)]
    return sc.check([
        sc.equal([p, slope.diff(z)], [smoothed_plus(z), density / mu]),
        [excess > 0, excess <= mu, excess * abs(z) <= mu**2, slope > 0, *step],
    ])  # fmt: skip
