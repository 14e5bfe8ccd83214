"""The smoothed natural and normal maps are Lipschitz, and the normal map is semismooth."""

from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb

import smoothcheck as sc

from ..half_line import preimage, slope, smoothed
from ..limits import PATHS, SCALES, oblique, real
from ..runs import SEEDED, PlantedProblem
from ..sets import OPERATOR_NORM, SECOND_ORDER, SEMIDEFINITE, WITH_KNOWN_FACES

PROPOSITION_3_1: dict[str, Any] = {"paper": "chua-hien-2014", "label": "Proposition 3.1"}
PROPOSITION_3_4: dict[str, Any] = {"paper": "chua-hien-2014", "label": "Proposition 3.4"}


@sc.claim(**PROPOSITION_3_1, cases=3, expect="supported", on=[SECOND_ORDER, SEMIDEFINITE, OPERATOR_NORM],
          given={"z": sc.points(), "mu": sc.mus(), "h": sc.directions()})  # fmt: skip
def maps_are_lipschitz(K: sc.CertifiedSet, z: Any, mu: Any, h: Any) -> Any:
    r"""If $F$ has the Lipschitz constant $\ell$, then $H^{nor}$ changes by at most
    $(\ell + 1)(\|\Delta z\| + \sqrt\vartheta |\Delta\mu|)$, and $H^{nat}$ by at most $(\ell + 1 + \varepsilon)\|\Delta
    x\| + 2\|\Delta y\| + \sqrt\vartheta |\Delta\mu| + \|x + \Delta x\| |\Delta\varepsilon|$.

    $F(x) = -2|x|$ on each coordinate, which is not smooth. Each case moves by about $\mu$, and lowers $\mu$ to a half.
    """

    def normal(z: Any, mu: Any) -> Any:
        p = K.smooth(z, mu)
        return -2 * np.abs(p) + z - p

    def natural(x: Any, y: Any, mu: Any, eps: Any) -> Any:
        return np.concatenate([x - K.smooth(x - y, mu), -2 * np.abs(x) + eps * x - y])

    step, drift = mu * h / 16, arb(K.theta).sqrt() * mu / 2
    yield sc.at_most(sc.norm(normal(z + step, mu / 2) - normal(z, mu)), 3 * (sc.norm(step) + drift))
    x = (z + step) / 2
    change = natural(x + step / 2, x - z - step / 2, mu / 2, mu / 2) - natural(x, x - z, mu, mu)
    yield sc.at_most(sc.norm(change), (5 + mu) * sc.norm(step) / 2 + drift + sc.norm(x + step / 2) * mu / 2)


@sc.claim(**PROPOSITION_3_1, expect="proved", rests_on=["the triangle inequality"],
          scope="the half-line, every Lipschitz F, and all z, z', mu > 0 and nu > 0")  # fmt: skip
def lipschitz_on_half_line() -> sc.Verdict:
    r"""Both $p$ and $z - p$ change by at most $|\Delta z| + |\Delta\mu|$. So $H^{nor} = F(p) + (z - p)$ has the
    Lipschitz constant $\ell + 1$, and $H^{nat}$ is locally Lipschitz."""
    p, q, mu, nu = sp.symbols("p q mu nu", positive=True)
    z, w = preimage(p, mu)[0], preimage(q, nu)[0]
    return sc.check(sc.at_most([abs(p - q), abs(z - p - w + q)], abs(z - w) + abs(mu - nu)))


@sc.claim(**PROPOSITION_3_4, **SEEDED, on=WITH_KNOWN_FACES, cases=1,
          scope="a smooth nonlinear F, along three paths to a kink")  # fmt: skip
def normal_map_is_strongly_semismooth(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""As $(h, \mu) \to 0$, $H(z + h, \mu) - G(z) - J_z H \, h - J_\mu H \, \mu = O(\|(h, \mu)\|^2)$ for the normal
    map. So without the last term it is $O(\|h\|^2 + \mu)$: the approximation is quadratic.

    The proposition names $H^{nat}$ and (3), but its arguments and its later use are those of $H^{nor}$ and (4).
    """
    problem = PlantedProblem.draw(K, seed, kink=True)
    for powers in PATHS:
        remainders = []
        for scale in SCALES:
            h, mu = real(scale ** powers[0] * oblique(K.dim)), real(scale ** powers[1])
            z = problem.x + h
            p, Dp = K.numeric.linearize(z, mu, problem.digits + 25)
            # Differentiating p + mu^2 grad f(p) = z in mu gives mu dp/dmu = -2 Dp (z - p).
            change = Dp @ (h - (z - p) * 2)
            remainders.append(sc.norm(problem.F(p) + z - p - (problem.DF(p) - mpmath.eye(K.dim)) * change - h))
        yield sc.big_o(remainders, SCALES, 2, ("distance from the kink", "remainder"))


@sc.claim(
    **PROPOSITION_3_4, expect="proved", scope="the half-line at its kink, every quadratic F, and all h and mu > 0"
)
def semismooth_on_half_line() -> sc.Verdict:
    r"""For $F(x) = a + bx + cx^2$, $|H(h, \mu) - G(0) - J_z H \, h - J_\mu H \, \mu| \le 2|c| (h^2 + \mu^2)$: the
    normal map is strongly semismooth at the kink."""
    (a, b, c, h), mu = sp.symbols("a b c h", real=True), sp.Symbol("mu", positive=True)
    p = smoothed(h, mu)
    H = a + b * p + c * p**2 + h - p
    remainder = H - a - h * (1 + (b + 2 * c * p - 1) * slope(h, mu)) - mu * H.diff(mu)
    return sc.check([sc.equal(remainder, -c * p**2), p**2 <= 2 * (h**2 + mu**2)])
