"""The class of Chen and Mangasarian, its duality, and the homogeneity of phi_mu."""

from typing import Any

import sympy as sp

import smoothcheck as sc

from ..limits import real
from .phi import CHKS, EVERY, ORDER_2, PAIRS, SOFTPLUS, G, agree, defined_phi, engine, source, t

NAMED = {"chks": CHKS, "softplus": SOFTPLUS}
DUAL = sc.MatrixSmoothing(ORDER_2, t + G["lopsided"].subs(t, -t))


@sc.claim(**source("Section 1", "proved"), on=NAMED, scope="all real t; the two limits are SymPy's, in closed form")
def is_in_the_class(g: sp.Expr) -> sc.Verdict:
    r"""$(\sqrt{\tau^2 + 4} + \tau)/2$ and $\ln(e^\tau + 1)$ are convex with $0 < g' < 1$, and $g(\tau) \to 0$ as
    $\tau \to -\infty$ while $g(\tau) - \tau \to 0$ as $\tau \to \infty$."""
    limits = [sp.limit(g, t, -sp.oo), sp.limit(g - t, t, sp.oo)]
    return sc.check(
        [sc.equal(limits, 0), *(sp.Gt(e, 0, evaluate=False) for e in (g.diff(t), 1 - g.diff(t), g.diff(t, 2)))]
    )


@sc.claim(**source("Section 1", "proved"), on=NAMED, scope="all real t: the sides agree at 0, and in their derivatives")
def is_self_dual(g: sp.Expr) -> sc.Verdict:
    r"""Both functions equal their duals $g^\circ(\tau) = \tau + g(-\tau)$."""
    difference = g - (t + g.subs(t, -t))
    return sc.check(sc.equal([difference.subs(t, 0), difference.diff(t)], 0))


@sc.claim(**source("Section 1", "supported"), on=ORDER_2, given=PAIRS, cases=4)
def dual_exchanges_the_arguments(K: sc.CertifiedSet, z: Any, y: Any, mu: Any) -> Any:
    r"""$x - \mu g((x - y)/\mu) = y - \mu g^\circ((y - x)/\mu)$ for symmetric $x$ and $y$.

    The $g$ tried is not its own dual.
    """
    dual = DUAL.value(y, z + y, mu, K.digits)
    return agree(defined_phi("lopsided", z + y, y, real(mu)), dual, sc.norm([*z, *y, mu]))


@sc.claim(**source("Section 1", "supported"), on=ORDER_2, given=PAIRS, cases=4)
def is_homogeneous(K: sc.CertifiedSet, z: Any, y: Any, mu: Any) -> Any:
    r"""$\phi_{\mu\nu}(x, y) = \mu\, \phi_\nu(x/\mu, y/\mu)$ for every smoothing function."""
    for name in EVERY:
        scaled = real(mu) * defined_phi(name, (z + y) / mu, y / mu, 3)
        yield agree(engine(K, name).value(z + y, y, 3 * mu, K.digits), scaled, sc.norm([*z, *y, mu]))
