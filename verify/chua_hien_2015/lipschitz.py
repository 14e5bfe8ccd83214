"""The smoothing map is sqrt(theta)-Lipschitz in mu."""

from typing import Any

import sympy as sp
from flint import arb

import smoothcheck as sc

from ..sets import ALL_CONES, ALL_SETS, ORTHANT, x
from ..symbols import derived, mu, reals, symmetric, vector

SOURCE: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Theorem 3.4"}


def root_theta(K: sc.CertifiedSet) -> arb:
    return arb(K.theta).sqrt()


@sc.claim(
    **SOURCE,
    on=ALL_SETS,
    given={"z": sc.points(), "mu": sc.mus(), "nu": sc.mus()},
    cases=12,
    expect="supported",
    figure="The change of p with mu as a share of its bound, in every case tried",
)
def lipschitz_in_mu(K: sc.CertifiedSet, z: Any, mu: Any, nu: Any) -> Any:
    r"""For a barrier with parameter $\vartheta$, $\|p_\mu(z) - p_\nu(z)\| \le \sqrt{\vartheta} \, |\mu - \nu|$,
    and so $\|\partial_\mu p_\mu(z)\| \le \sqrt{\vartheta}$."""
    yield sc.at_most(sc.norm(K.mu_derivative(z, mu)), root_theta(K))
    if mu != nu:
        yield sc.at_most(sc.norm(K.smooth(z, mu) - K.smooth(z, nu)), root_theta(K) * abs(mu - nu))


@sc.claim(**SOURCE, expect="proved",
          scope="all z and mu, nu >= 0, and every n: the squares of the coordinates add")  # fmt: skip
def lipschitz_on_orthant() -> sc.Verdict:
    r"""On the orthant each coordinate of $p_\mu(z)$ is 1-Lipschitz in $\mu$, so $p$ is $\sqrt{n}$-Lipschitz."""
    d, (mu, nu) = derived(sc.Orthant(1)), sp.symbols("mu nu", nonnegative=True)
    return sc.check(abs(d.smoothing[0].subs(d.mu, mu) - d.smoothing[0].subs(d.mu, nu)) <= abs(mu - nu))


@sc.claim(**SOURCE, on=ORTHANT, expect="proved", scope="z = 0 and every mu > 0")
def sharp_on_orthant(K: sc.ConvexSet) -> sc.Verdict:
    r"""The constant is sharp: $\|p_\mu(0) - p_0(0)\| = \sqrt{\vartheta} \, \mu$."""
    d = derived(K)
    p = d.smoothing.subs(dict.fromkeys(d.z, 0))
    return sc.check(sc.equal(p.dot(p), K.theta * d.mu**2))


@sc.claim(**SOURCE, on=ALL_CONES, given={"mu": sc.mus()}, cases=5, expect="supported")
def sharp_on_cones(K: sc.CertifiedSet, mu: Any) -> Any:
    r"""On every cone the constant is attained at the origin: $\|p_\mu(0)\| = \sqrt{\vartheta} \, \mu$."""
    return sc.equal(sc.norm(K.smooth([0] * K.dim, mu)), root_theta(K) * mu)


@sc.claim(**SOURCE, on={"1/x": sc.BarrierSet(1 / x, [x], [1])}, examples=[{"mu": "1e-30"}], expect="refuted")
def lipschitz_without_parameter(K: sc.CertifiedSet, mu: Any) -> Any:
    r"""For the barrier $1/x$, which has no finite parameter, $|\partial_\mu p_\mu(0)| \le 10^6$.

    The paper does not say this. Here $p_\mu(0) = \mu^{2/3}$, so no constant would do: the hypothesis is needed.
    """
    return sc.at_most(sc.norm(K.mu_derivative([0], mu)), 10**6)


@sc.claim(**SOURCE, expect="proved", rests_on=["any_barrier.implicit_derivatives"],
          scope="every barrier with a parameter, reduced to the eigenvalues of its Hessian")  # fmt: skip
def lipschitz_for_any_barrier() -> sc.Verdict:
    r"""$\|\partial_\mu p_\mu(z)\|^2 \le \vartheta$.

    A finite parameter puts the gradient in the Hessian's range, so in its eigenbasis $g_i = \lambda_i h_i$. Entry $i$
    of $\partial_\mu p$ is $-2\mu g_i / (1 + \mu^2 \lambda_i)$, whose square is at most $\lambda_i h_i^2$. The sum $S$
    of those is both $\langle g, h \rangle$ and $\langle h, \nabla^2 f h \rangle$, so Definition 3.3 gives $S^2 \le
    \vartheta S$.
    """
    (eigenvalue, total, theta), h = reals("lambda S theta", nonnegative=True), reals("h")
    return sc.check([
        (2 * mu * eigenvalue * h / (1 + mu**2 * eigenvalue)) ** 2 <= eigenvalue * h**2,
        sp.Implies(total**2 <= theta * total, total <= theta),
    ])  # fmt: skip


@sc.claim(**SOURCE, expect="proved", scope="every barrier: each identity is a sum over coordinates")
def lipschitz_by_monotonicity() -> sc.Verdict:
    r"""The paper's proof: $\vartheta(\mu - \nu)^2 - \|p_\mu - p_\nu\|^2$ is the monotonicity product of the map
    $(x, \mu) \mapsto (\mu^2 \nabla f(x), \vartheta\mu)$, and the form of that map's Jacobian at $(h, \tau)$ is a square
    plus $\mu^2 (\vartheta \langle h, \nabla^2 f h \rangle - \langle \nabla f, h \rangle^2) / \vartheta$.

    The Jacobian's last component is read as $\vartheta\tau$, as the paper's next display has it.
    """
    (nu, theta), tau = reals("nu theta", positive=True), reals("tau")
    z, g, other, h = (vector(name, 2) for name in "zgkh")
    change, H = (z - mu**2 * g) - (z - nu**2 * other), symmetric("H", 2)
    return sc.check([
        sc.equal(theta * (mu - nu) ** 2 - change.dot(change),
                 change.dot(mu**2 * g - nu**2 * other) + (mu - nu) * (theta * mu - theta * nu)),
        sc.equal(h.dot(mu**2 * H * h + 2 * mu * g * tau) + tau * theta * tau,
                 (theta * tau + mu * g.dot(h)) ** 2 / theta + mu**2 / theta * (theta * h.dot(H * h) - g.dot(h) ** 2)),
    ])  # fmt: skip
