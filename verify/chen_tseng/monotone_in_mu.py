"""phi_mu falls as mu grows, no faster than rho, and its limit characterises complementarity."""

from typing import Any

import mpmath
import sympy as sp

import smoothcheck as sc

from ..limits import real
from .phi import (
    ALGEBRAIC,
    EVERY,
    FB,
    ORDER_2,
    ORDER_3,
    PAIRS,
    agree,
    drift,
    engine,
    inner,
    mu,
    rho,
    scalar_phi,
    source,
    symmetric,
    t,
    unpack,
    x,
    y,
)

BY_EIGENVALUES = "every n: the difference is diagonal in one eigenbasis, so each eigenvalue is taken alone"


def differences(K: sc.CertifiedSet, name: str, x: Any, y: Any, mu: Any) -> Any:
    """(phi_nu - phi_mu) / (mu - nu) for nu = 3 mu / 4 and nu = 0."""
    at_mu, *others = (engine(K, name).value(x, y, each, K.digits + 40) for each in (mu, 3 * mu / 4, 0))
    return [(other - at_mu) / real(gap) for other, gap in zip(others, (mu / 4, mu), strict=True)]


@sc.claim(**source("Lemma 1", "proved"),
          scope=f"every g of the class, through its value and slope at a point; {BY_EIGENVALUES}",
          rests_on=["A convex function lies above its tangents", "The mean value theorem"])  # fmt: skip
def rate_for_any_g() -> sc.Verdict:
    r"""For every $g$ of the class, $0 < \partial_\mu\, \mu g(\lambda/\mu) \le g(0)$. Hence
    $g(0)(\mu - \nu) I \succeq \phi_\nu - \phi_\mu \succ 0$ for $\mu > \nu \ge 0$.

    $g > \max(\tau, 0)$ because $g$ and $g - \tau$ are strictly monotone with the limit 0.
    """
    value, slope, at_zero = sp.symbols("value slope at_zero", real=True)
    tangent = value + slope * (x / mu - t)
    rate = (mu * tangent).diff(mu).subs(x, t * mu)
    facts = [value > 0, value > t, slope > 0, slope < 1, at_zero >= tangent.subs(x, 0)]
    return sc.check([rate > 0, rate <= at_zero], assuming=facts)


@sc.claim(**source("Lemma 1", "proved"), on=ALGEBRAIC, scope=f"all x, y and mu > nu >= 0; {BY_EIGENVALUES}")
def sandwich(name: str) -> sc.Verdict:
    r"""$\varrho(\mu - \nu) I \succeq \phi_\nu(x, y) - \phi_\mu(x, y) \succ 0$, with $\varrho = 1$ for CHKS and
    $\sqrt 2$ for Fischer-Burmeister.

    $t$ stands for an eigenvalue of $x - y$, or of $(x^2 + y^2)^{1/2}$.
    """
    nu = sp.Symbol("nu", nonnegative=True)
    difference = scalar_phi(name, t, 0, nu) - scalar_phi(name, t, 0, mu)
    return sc.check([difference > 0, difference <= rho(name) * (mu - nu)], assuming=[mu > nu])


@sc.claim(**source("Lemma 1", "proved"), on=EVERY, scope="x = y = 0 and all mu > 0, for every n")
def constant_is_attained(name: str) -> sc.Verdict:
    r"""At the origin $\phi_\mu = -\varrho\mu I$, so $\varrho = \|\phi_1(0, 0)\|/\sqrt n$ cannot be lowered."""
    return sc.check(sc.equal(scalar_phi(name, 0, 0), -rho(name) * mu))


@sc.claim(**source("Lemma 1", "supported"), on=ORDER_3, given=PAIRS, cases=4,
          examples=[{"z": [0] * 6, "y": [0] * 6, "mu": 1}])  # fmt: skip
def sandwich_on_matrices(K: sc.CertifiedSet, z: Any, y: Any, mu: Any) -> Any:
    r"""The eigenvalues of $\phi_\nu - \phi_\mu$ lie between 0 and $\varrho(\mu - \nu)$, for each smoothing function.

    For softplus they can be as small as $e^{-\lambda/\mu}$, so their strict positivity is left to the proof.
    """
    for name in EVERY:
        bound = engine(K, name).rho(K.digits + 20)
        for quotient in differences(K, name, z + y, y, mu):
            least, *_, most = mpmath.eigsy(unpack(quotient), eigvals_only=True)
            yield sc.at_most([most, bound - least], bound)


@sc.claim(**source("Corollary 1", "supported"), on=ORDER_2, given=PAIRS, cases=4,
          examples=[{"z": [0] * 3, "y": [0] * 3, "mu": 1}])  # fmt: skip
def lipschitz_constant(K: sc.CertifiedSet, z: Any, y: Any, mu: Any) -> Any:
    r"""$\|\phi_\nu(x, y) - \phi_\mu(x, y)\| \le \sqrt n \varrho (\mu - \nu)$ for $\mu > \nu \ge 0$."""
    for name in EVERY:
        yield sc.at_most([sc.norm(quotient) for quotient in differences(K, name, z + y, y, mu)], drift(K, name))


@sc.claim(**source("Corollary 1", "proved"), scope="n = 2, in an eigenbasis of x; and n = 1, with both functions")
def limit_forces_complementarity() -> sc.Verdict:
    r"""If $\phi_0(x, y) = 0$ then $x \succeq 0$, $y \succeq 0$ and $\langle x, y \rangle = 0$.

    With part (a) and the continuity of $\phi_0$, this is property (2). For Fischer-Burmeister, $\phi_0 = 0$
    says that $x + y \succeq 0$ and $(x + y)^2 = x^2 + y^2$.
    """

    def semidefinite(a: sp.Matrix) -> Any:
        return (a.trace() >= 0) & (a.det() >= 0)

    X, Y = sp.diag(*symmetric("x").diagonal()), symmetric("y")
    vanishes = sp.And(semidefinite(X + Y), *(sp.Eq(entry.expand(), 0) for entry in (X + Y) ** 2 - X**2 - Y**2))
    on_matrices = vanishes >> (semidefinite(X) & semidefinite(Y) & sp.Eq(inner(X, Y), 0))
    scalars = [sp.Eq(scalar_phi(name, mu=0), 0) >> ((x >= 0) & (y >= 0) & sp.Eq(x * y, 0)) for name in ALGEBRAIC]
    return sc.check([on_matrices, *scalars])


@sc.claim(**source("Corollary 1", "supported"), on=ORDER_3, given={"solution": sc.solutions(), "d": sc.directions()},
          cases=4)  # fmt: skip
def limit_vanishes_only_at_solutions(K: sc.CertifiedSet, solution: Any, d: Any) -> Any:
    r"""$\phi_0$ is 0 at each complementary pair, and is not 0 at a nearby pair that is not complementary."""
    x, y = solution
    near_x, near_y = x + d / 10**9, y + d / 10**9
    for name in ("chks", FB):
        yield agree(engine(K, name).value(x, y, 0, K.digits), [0] * K.dim)
        if near_x @ near_y != 0:
            yield sc.norm(engine(K, name).value(near_x, near_y, 0, K.digits)) > mpmath.mpf(10) ** -30
