"""The bound 1/(4 mu) on the second derivative of the smoothing map."""

from typing import Any

import numpy as np
import sympy as sp

import smoothcheck as sc

from ..sets import ALL_SETS, ORTHANT, SECOND_ORDER, x
from ..symbols import derived, mu, reals, smoothed_plus

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Proposition 2"}
GIVEN = {"z": sc.points(), "mu": sc.mus(), "u": sc.directions()}


def within_bound(K: sc.CertifiedSet, z: Any, mu: Any, u: Any) -> Any:
    """D^2 p is a symmetric tensor, so its norm is attained at some u = v. Power iteration turns u towards it."""
    for _ in range(3):
        bend = K.second_derivative(z, mu, u)
        yield sc.at_most(sc.norm(bend), u @ u / (4 * mu))
        if not sc.norm(bend) > 0:
            return
        u = np.array([(1000 * entry / sc.norm(bend)).mid().floor().mid().fmpq() for entry in bend])


@sc.claim(**SOURCE, on=ALL_SETS, given=GIVEN, cases=12, expect="supported",
          figure="The second derivative as a share of its bound, in every case tried")  # fmt: skip
def second_derivative_bound(K: sc.CertifiedSet, z: Any, mu: Any, u: Any) -> Any:
    r"""For a self-concordant barrier, $\|D^2 p_\mu(z)[u, u]\| \le \|u\|^2 / (4\mu)$ for all $z$, $u$ and $\mu > 0$.

    The norm is taken over $\|u\| = \|v\| = 1$. The paper takes it over $\|(u, v)\| = 1$, which halves the left side.
    """
    return within_bound(K, z, mu, u)


@sc.claim(**SOURCE, expect="proved",
          scope="all z and mu > 0, and every n: the map acts on each coordinate alone")  # fmt: skip
def bound_on_orthant() -> sc.Verdict:
    r"""On the orthant, $\|D^2 p_\mu(z)\| \le 1/(4\mu)$.

    $D^2 p[u, v]$ has the entries $p''(z_i) u_i v_i$, so its norm is the largest $|p''(z_i)|$.
    """
    d = derived(sc.Orthant(1))
    return sc.check(abs(d.smoothing[0].diff(d.z[0], 2)) <= 1 / (4 * d.mu))


@sc.claim(**SOURCE, on=[ORTHANT, SECOND_ORDER], expect="proved", scope="z = 0 and every mu > 0")
def bound_is_sharp(K: sc.ConvexSet) -> sc.Verdict:
    r"""The bound $1/(4\mu)$ is attained at $z = 0$, along an extreme ray."""
    d, s = derived(K), sp.Symbol("s", positive=True)
    ray = sp.Matrix([1, 0, 0]) if K == ORTHANT else sp.Matrix([1, 1, 0]) / sp.sqrt(2)
    bend = d.smoothing.subs(dict(zip(d.z, s * ray, strict=True))).diff(s, 2).subs(s, 0)
    return sc.check(sc.equal(bend.dot(bend), 1 / (4 * d.mu) ** 2))


@sc.claim(**SOURCE, on={"-log(x)/4": sc.BarrierSet(-sp.log(x) / 4, [x], [1])}, given=GIVEN, expect="refuted")
def bound_without_self_concordance(K: sc.CertifiedSet, z: Any, mu: Any, u: Any) -> Any:
    r"""The bound $\|D^2 p_\mu(z)\| \le 1/(4\mu)$ holds for $-\frac{1}{4}\log x$, which is not self-concordant.

    The paper does not say this. The witness shows that its hypothesis is needed.
    """
    return within_bound(K, z, mu, u)


@sc.claim(**SOURCE, expect="proved", rests_on=["any_barrier.implicit_derivatives", "Proposition 1, in every dimension"],
          scope="every self-concordant barrier, reduced to the eigenvalues of its Hessian")  # fmt: skip
def bound_for_any_barrier() -> sc.Verdict:
    r"""For unit $u$, $v$, $w$: $\langle D^2 p_\mu[u, v], w \rangle \le 1/(4\mu)$.

    The left side is $-\mu^2 D^3 f$ at $Dp\,u$, $Dp\,v$ and $Dp\,w$. The squared local norm of each of those is an
    average of $\lambda / (1 + \mu^2\lambda)^2$ over the Hessian's eigenvalues, which is at most $1/(4\mu^2)$.
    """
    (eigenvalue, *squares), third = reals("lambda a b c", nonnegative=True), reals("T")
    most = 1 / (4 * mu**2)
    bounded = sp.And(third**2 <= 4 * sp.prod(squares), *(square <= most for square in squares))
    return sc.check([
        eigenvalue / (1 + mu**2 * eigenvalue) ** 2 <= most,
        sp.Implies(bounded, mu**2 * abs(third) <= 1 / (4 * mu)),
    ])  # fmt: skip


@sc.claim(paper="hien-chua", label="Section 1", erratum=sc.Erratum(
    "misprint", "second_derivative_bound",
    "Proposition 2 stands: its proof takes unit directions."))  # fmt: skip
def bound_in_the_printed_norm() -> sc.Verdict:
    r"""With the norm of a multilinear map defined as the supremum of $\|L v\| / \|v\|$ over all
    $v = (v_1, \dots, v_k) \ne 0$, the half-line has $\|D^2 p_\mu(z)\| \le 1/(4\mu)$.

    For $k = 2$ that quotient grows with the length of $v$, so the supremum is infinite. It is meant over unit $v$.
    """
    z, u, v = reals("z u v")
    return sc.check(abs(smoothed_plus(z).diff(z, 2) * u * v) / sp.sqrt(u**2 + v**2) <= 1 / (4 * mu))
