"""Semismoothness of the smoothing map in (z, mu), and its order of approximation, measured at kinks."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

import smoothcheck as sc

from ..limits import PATHS, above_rounding, lasting_digits, oblique, path, real
from ..sets import PARABOLA, WITH_KNOWN_FACES
from ..symbols import mu, reals, smoothed_plus

APPROXIMATION: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Theorem 2.1"}
SEMISMOOTHNESS: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Proposition 3.6"}
AT_KINKS: dict[str, Any] = {"on": WITH_KNOWN_FACES, "given": {"solution": sc.solutions(kink=True)}, "cases": 1}
PARABOLA_KINKS: dict[str, Any] = {"on": {"BarrierSet(parabola)": PARABOLA}, "examples": [{"z": [1, 1]}]}


def linear_models(K: sc.CertifiedSet, solution: Any, d: Any, powers: tuple[int, int]) -> Iterator[tuple[Any, ...]]:
    """Along a path: |z - z*|, mu, the remainder p - Pi(z*) - Dp (z - z*), and mu dp/dmu = -2 Dp (z - p)."""
    x, y = solution
    for z, smoothing in path(x - y, d, powers):
        (p, J), step = K.numeric.linearize(z, smoothing, lasting_digits(K)), z - (x - y)
        yield sc.norm(step), smoothing, p - real(x) - J @ step, -2 * (J @ (real(z) - p))


def is_strongly_semismooth(K: sc.CertifiedSet, solution: Any) -> Any:
    for turn, powers in enumerate(PATHS):
        rows = list(linear_models(K, solution, oblique(K.dim, turn), powers))
        errors = [above_rounding(K, sc.norm(remainder - in_mu)) for _, _, remainder, in_mu in rows]
        yield sc.big_o(errors, [sc.norm(row[:2]) for row in rows], 2, ("|(z - z*, mu)|", "remainder"))


def approximates_quadratically(K: sc.CertifiedSet, solution: Any) -> Any:
    # Unless mu is as small as the square of the step, the bound follows from Lipschitz continuity alone.
    for sign in (1, -1):
        rows = list(linear_models(K, solution, sign * oblique(K.dim), (1, 2)))
        errors = [above_rounding(K, sc.norm(row[2])) for row in rows]
        yield sc.big_o(errors, [row[0] ** 2 + row[1] for row in rows], 1, ("|z - z*|^2 + mu", "remainder"))


@sc.claim(**SEMISMOOTHNESS, **AT_KINKS, expect="supported")
def semismooth_at_kinks(K: sc.CertifiedSet, solution: Any) -> Any:
    r"""$p$ is $\gamma$-order semismooth at $(z^*, 0)$ for some $\gamma > 0$. On this set $\gamma = 1$:
    $\|p_\mu(z) - \Pi(z^*) - Dp_\mu(z)(z - z^*) - \mu \, \partial_\mu p_\mu(z)\| = O(\|(z - z^*, \mu)\|^2)$.

    Each kink is approached along three paths over 25 decades.
    """
    return is_strongly_semismooth(K, solution)


@sc.claim(**SEMISMOOTHNESS, **PARABOLA_KINKS, expect="supported")
def semismooth_for_typed_barrier(K: sc.CertifiedSet, z: Any) -> Any:
    r"""For $-\log(y - x^2)$ too, $p$ is strongly semismooth at a boundary point, which is a kink."""
    return is_strongly_semismooth(K, (z, 0 * z))


@sc.claim(**APPROXIMATION, **AT_KINKS, expect="supported", rests_on=["semismooth_at_kinks"])
def quadratic_approximation_at_kinks(K: sc.CertifiedSet, solution: Any) -> Any:
    r"""Being strongly semismooth, $p$ approximates the projection with order 2:
    $\|p_\mu(z) - \Pi(z^*) - Dp_\mu(z)(z - z^*)\| = O(\|z - z^*\|^2 + \mu)$."""
    return approximates_quadratically(K, solution)


@sc.claim(**APPROXIMATION, **PARABOLA_KINKS, expect="supported", rests_on=["semismooth_for_typed_barrier"])
def quadratic_approximation_for_typed_barrier(K: sc.CertifiedSet, z: Any) -> Any:
    r"""For $-\log(y - x^2)$ too, $p$ approximates the projection with order 2 at a kink."""
    return approximates_quadratically(K, (z, 0 * z))


@sc.claim(**APPROXIMATION, expect="proved", scope="every map, with gamma = 1, reduced to the norms of its terms")
def semismoothness_gives_approximation() -> sc.Verdict:
    r"""If $H$ is $L$-Lipschitz, and strongly semismooth at $(\bar x, 0)$ with the constant $C$, then for $\mu \le 1$
    $\|H(x, \mu) - G(\bar x) - J_x H (x - \bar x)\| \le C \|x - \bar x\|^2 + (C + L) \mu$.

    The two remainders differ by $\mu J_\mu H$, whose norm is at most $L\mu$.
    """
    remainder, semismooth, step, C, L = reals("R S h C L", nonnegative=True)
    given = [remainder <= semismooth + L * mu, semismooth <= C * (step**2 + mu**2), mu <= 1]
    return sc.check(remainder <= C * step**2 + (C + L) * mu, assuming=given)


@sc.claim(**APPROXIMATION, expect="proved", scope="the orthant at its kink, coordinate by coordinate, all z and mu > 0")
def approximation_on_the_orthant() -> sc.Verdict:
    r"""At the kink of the half-line the semismooth remainder $p - z \, \partial_z p - \mu \, \partial_\mu p$ is 0, and
    $|p - z \, \partial_z p| \le \mu$, with equality at $z = 0$."""
    z = reals("z")
    p = smoothed_plus(z)
    remainder = p - z * p.diff(z)
    return sc.check([sc.equal([remainder, remainder.subs(z, 0)], [mu * p.diff(mu), mu]), abs(remainder) <= mu])


@sc.claim(**APPROXIMATION, examples=[{"k": 10**30}], expect="refuted",
          scope="the sequence x = 1 / (2 pi k), along which the ratio is found in closed form")  # fmt: skip
def approximation_without_semismoothness(k: Any) -> Any:
    r"""$H(x, \mu) = x^2 \sin(1/x)$, which is locally Lipschitz but not semismooth at 0, approximates itself
    superlinearly there: $|H - x H'| / |x|$ falls below $1/2$.

    The paper does not say this. The ratio is 1 for every whole $k$, so the hypothesis is needed.
    """
    sc.assume(k > 0)
    x = reals("x")
    H = x**2 * sp.sin(1 / x)
    return sc.at_most(abs((H - x * H.diff(x)) / x).subs(x, 1 / (2 * sp.pi * sp.S(k))), "1/2")
