"""The multipliers mu^2 / slack of the smoothing map on a polyhedron, which drive its Jacobian to a projector."""

from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

import smoothcheck as sc

from ..limits import SCALES, lasting_digits, path, real
from ..sets import BOUNDS, POLYHEDRON, ROWS
from ..symbols import mu, reals, smoothed_plus, vector

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Proposition 8"}
SIZE = "with 3 rows in the plane"
A = vector("a", 6).reshape(3, 2)


@sc.claim(
    **SOURCE,
    expect="proved",
    scope=f"all A, b, z and mu > 0, {SIZE}",
    rests_on=["inside a cell, the projection has multipliers that are locally bounded below on the active rows"],
)
def multipliers_dominate() -> sc.Verdict:
    r"""If $\Pi(z)$ has the multipliers $\bar y \ge 0$, then $x = p_\mu(z)$ has
    $\mu^2 / (A_i x - b_i) \ge \bar y_i / m$ on each of the $m$ rows. This gives $\kappa_i$, dependent rows or not.

    With slacks $s$, $\bar s$ and $y_i = \mu^2 / s_i$, the nonnegative terms $\|x - \Pi(z)\|^2$, $\bar y_i s_i$ and
    $y_i \bar s_i$ add up to $m\mu^2 + \bar y^T \bar s$, and the last product is 0.
    """
    x, slacks, sharp = vector("x", 2), vector("s", 3, positive=True), vector("ybar", 3, nonnegative=True)
    b, y = A * x - slacks, slacks.applyfunc(lambda slack: mu**2 / slack)
    nearest = x - A.T * y + A.T * sharp
    left = A * nearest - b
    total = (x - nearest).dot(x - nearest) + sharp.dot(slacks) + y.dot(left)
    return sc.check(sc.equal(total, A.rows * mu**2 + sharp.dot(left)))


@sc.claim(**SOURCE, on={"Polyhedron": POLYHEDRON}, cases=1, expect="supported",
          given={"solution": sc.solutions(kink=False), "d": sc.directions()},
          scope="samples of (x, y) on each proper face without a kink; d any direction")  # fmt: skip
def active_slacks_vanish(K: sc.CertifiedSet, solution: Any, d: Any) -> Any:
    r"""As $(z, \mu)$ tends to a point where the projection is differentiable, each row that is active there has
    $A_i p_\mu(z) - b_i = O(\mu^2)$."""
    rows, bounds = (np.array(data, dtype=object) * fmpq(1) for data in (ROWS, BOUNDS))
    active = rows @ solution[0] == bounds
    sc.assume(active.any())
    points = path(solution[0] - solution[1], d, (1, 1))
    slacks = [
        real(rows[active]) * K.numeric.smooth(z, mu, lasting_digits(K)) - real(bounds[active]) for z, mu in points
    ]
    return sc.big_o([max(each) for each in slacks], SCALES, 2, ("mu", "largest active slack"))


@sc.claim(**SOURCE, expect="refuted")
def multipliers_at_a_kink() -> sc.Verdict:
    r"""At the kink $z^* = 0$ of the half-line, $\mu^2 / p_\mu(0) > 10^{-30}$.

    The paper does not say this. The multiplier is $\mu$, so no $\kappa$ would do: differentiability is needed.
    """
    return sc.check(mu**2 / smoothed_plus(0) > sp.Rational(1, 10**30))


@sc.claim(paper="hien-chua", label="Section 4.1", expect="proved", scope=f"all A, slacks, u and mu > 0, {SIZE}")
def jacobian_energy() -> sc.Verdict:
    r"""(24): if $u = Dp_\mu(z) w$, then $\|w\|^2 = \|u\|^2 + 2 \sum \mu^2 (A_i u)^2 / s_i^2 + \|w - u\|^2$. So $u$ is
    bounded, and $|A_i u| \le \|w\| s_i / \mu$, which is $O(\mu)$ on the active rows."""
    u, x, slacks = vector("u", 2), vector("x", 2), vector("s", 3, positive=True)
    hessian = sp.hessian(-sum(map(sp.log, slacks + A * x)), x).subs(dict.fromkeys(x, 0))
    w = u + mu**2 * hessian * u
    energy = sum((mu * step / slack) ** 2 for step, slack in zip(A * u, slacks, strict=True))
    return sc.check(sc.equal(w.dot(w), u.dot(u) + 2 * energy + (w - u).dot(w - u)))


def half_line_limits() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """At z* = -c on the half-line: z* - Pi(z*), and the limits of x - z and of the sum in (50)."""
    z = -reals("c", positive=True)
    x = smoothed_plus(z)
    return z - sp.Max(z, 0), sp.limit(x - z, mu, 0), sp.limit(-(mu**2) / x, mu, 0)


@sc.claim(paper="hien-chua", label="Appendix A", erratum=sc.Erratum(
    "misprint", "limit_of_multipliers", "Proposition 8 stands: its proof uses the two outer terms."))  # fmt: skip
def limit_of_multipliers_as_printed() -> sc.Verdict:
    r"""(50): $z^* - \Pi(z^*)$ is the limit of $x - z$, where $x = p_\mu(z)$.

    It is the limit of $z - x$. The witness is $z^* = -c$ on the half-line, where the limit is found in closed form.
    """
    normal, difference, _ = half_line_limits()
    return sc.check(sc.equal(normal, difference))


@sc.claim(paper="hien-chua", label="Appendix A", expect="proved", scope="the half-line, at every z* < 0")
def limit_of_multipliers() -> sc.Verdict:
    r"""(50): $z^* - \Pi(z^*)$ is the limit of $z - x$, and of $-\sum \mu^2 A_i^T / (A_i x - b_i)$ over the active
    rows."""
    normal, difference, total = half_line_limits()
    return sc.check(sc.equal(normal, [-difference, total]))
