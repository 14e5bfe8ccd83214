"""A barrier's smoothing map is well defined, and tends to the projection whether or not there is a parameter."""

from typing import Any

import sympy as sp

import smoothcheck as sc

from ..symbols import mu, reals, vector

SOURCE: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Theorem 3.1"}


@sc.claim(**SOURCE, erratum=sc.Erratum(
    "missing hypothesis", "smoothing_for_convex_barriers",
    "Nothing changes: convexity is the usual convention, and a barrier with a parameter is convex."))  # fmt: skip
def smoothing_without_convexity() -> sc.Verdict:
    r"""For any twice continuously differentiable $f$ that blows up at the boundary, $p + \mu^2 \nabla f(p) = z$
    defines $p$.

    The text checked asks no more of a barrier. For $-\log x - x^2$ on the half-line the witness is two solutions.
    """
    p, q = reals("p q", positive=True)
    z = p + mu**2 * (-sp.log(p) - p**2).diff(p)
    return sc.check(sp.Eq(p, q), assuming=[sp.Eq(z, z.subs(p, q))])


@sc.claim(**SOURCE, expect="proved", scope="every convex barrier: each identity is a sum over coordinates",
          rests_on=["the gradient of a convex function is monotone", "Minty's theorem, for existence"])  # fmt: skip
def smoothing_for_convex_barriers() -> sc.Verdict:
    r"""For a convex barrier, $p_\mu$ is single-valued and nonexpansive, and it tends to $\Pi(z)$ as
    $(w, \mu) \to (z, 0)$.

    Let $p = p_\mu(w)$, let $e$ be any interior point and $v = e + \mu^2 \nabla f(e)$, and let
    $m = \langle \nabla f(p) - \nabla f(e), p - e \rangle \ge 0$. Then $\|w - v\|^2 - \|p - e\|^2$ is $2\mu^2 m$ plus a
    square, which bounds $p$. And $\langle w - p, e - p \rangle = \mu^2 (\langle \nabla f(e), e - p \rangle - m)$, so
    each limit point of $p$ satisfies the inequality that characterises $\Pi(z)$.
    """
    p, e, at_p, at_e = (vector(name, 3) for name in "pegk")
    w, v, change = p + mu**2 * at_p, e + mu**2 * at_e, mu**2 * (at_p - at_e)
    monotone = (at_p - at_e).dot(p - e)
    return sc.check([
        sc.equal((w - v).dot(w - v) - (p - e).dot(p - e), 2 * mu**2 * monotone + change.dot(change)),
        sc.equal((w - p).dot(e - p), mu**2 * (at_e.dot(e - p) - monotone)),
    ])  # fmt: skip


@sc.claim(**SOURCE, expect="proved", scope="the barrier 1/x of the half-line, all z and mu > 0")
def smoothing_without_parameter() -> sc.Verdict:
    r"""The theorem needs no barrier parameter: for $1/x$, which has none, $|p_\mu(z) - \max(z, 0)| \le \mu^{2/3}$."""
    p, scale = reals("p scale", positive=True)
    z = p + (scale**3) * (1 / p).diff(p)  # The scale is mu^(2/3).
    return sc.check(abs(p - sp.Max(z, 0)) <= scale)
