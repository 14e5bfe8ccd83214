"""The barrier's smoothing map approximates the projection, uniformly if the barrier has a parameter."""

from typing import Any

import sympy as sp
from flint import arb

import smoothcheck as sc

from ..sets import WITH_KNOWN_FACES
from ..symbols import mu, reals, vector

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Theorem 1"}


@sc.claim(**SOURCE, expect="proved", scope="every barrier with a parameter: the identity is a sum over coordinates",
          rests_on=["the projection q of z has <z - q, x - q> <= 0 for all x in the set",
                    "a barrier with parameter theta has <grad f(p), x - p> <= theta for all x in the set"])  # fmt: skip
def uniform_for_any_barrier() -> sc.Verdict:
    r"""$\|p_\mu(z) - \Pi(z)\| \le \sqrt{\vartheta} \, \mu$ for all $z$, so the approximation is uniform.

    With $q = \Pi(z)$, the margin $\vartheta\mu^2 - \|p - q\|^2$ is the sum of
    $\mu^2 (\vartheta - \langle \nabla f(p), q - p \rangle)$ and $-\langle z - q, p - q \rangle$.
    """
    p, q, g, theta = vector("p", 3), vector("q", 3), vector("g", 3), reals("theta")
    z = p + mu**2 * g
    margin = theta * mu**2 - (p - q).dot(p - q)
    return sc.check(sp.Eq(margin, mu**2 * (theta - g.dot(q - p)) - (z - q).dot(p - q)))


@sc.claim(**SOURCE, on=WITH_KNOWN_FACES, given={"z": sc.points(), "mu": sc.mus()}, cases=1, expect="supported",
          rests_on=["lipschitz.lipschitz_for_any_barrier"])  # fmt: skip
def distance_to_projection(K: sc.CertifiedSet, z: Any, mu: Any) -> Any:
    r"""The Lipschitz bound in $\mu$ reaches $\mu = 0$: $\|p_\mu(z) - \Pi(z)\| \le \sqrt{\vartheta} \, \mu$.

    The projection comes from its own formula. The theorem leaves it unsaid that the barrier is convex, as does
    Theorem 3.1 of Chua and Hien, which it cites; the witness is given there.
    """
    p, nearest = K.numeric.smooth(z, mu, K.digits + 45), K.numeric.project(z, K.digits + 45)
    return sc.at_most(sc.norm(p - nearest), arb(K.theta).sqrt() * mu)
