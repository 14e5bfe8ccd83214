"""The Jacobian's limit on the symmetric cones, where it scales each eigenspace by a divided difference."""

from typing import Any

import sympy as sp

import smoothcheck as sc

from ..symbols import mu, reals, smoothed_plus, smoothed_slope

APPENDIX: dict[str, Any] = {"paper": "hien-chua", "label": "Appendix A", "expect": "proved"}
THEOREM_5: dict[str, Any] = {"paper": "hien-chua", "label": "Theorem 5", "expect": "proved"}
CLOSED_FORMS = ["orthant.closed_form", "second_order.closed_form", "semidefinite.closed_form"]
a, b = reals("a b")


def smoothed(root_a: Any, root_b: Any) -> sp.Expr:
    """Half the paper's g^(1), given the two roots. With |a| and |b| for those it is the limit (49)."""
    return (1 + (a + b) / (root_a + root_b)) / 2


def root(value: sp.Expr) -> sp.Expr:
    return sp.sqrt(value**2 + 4 * mu**2)


@sc.claim(**APPENDIX, scope="all pairs of eigenvalues and mu > 0, and so every order")
def divided_differences() -> sc.Verdict:
    r"""A.2.2: the divided differences of $g(u) = u + \sqrt{u^2 + 4\mu^2}$ are
    $1 + (a + b) / (\sqrt{a^2 + 4\mu^2} + \sqrt{b^2 + 4\mu^2})$, and $Dp$ scales by half of them. At $\mu = 0$ those
    halves are the divided differences of $\max(u, 0)$, which is (49)."""
    slope = smoothed(root(a), root(b))
    return sc.check([
        sc.equal(slope, [smoothed_slope(a, b), (smoothed_plus(a) - smoothed_plus(b)) / (a - b)]),
        sc.equal(slope.subs(b, a), smoothed_plus(a).diff(a)),
        sc.equal(smoothed(abs(a), abs(b)), (sp.Max(a, 0) - sp.Max(b, 0)) / (a - b)),
    ])  # fmt: skip


@sc.claim(**THEOREM_5, rests_on=[*CLOSED_FORMS, "divided_differences", "D Pi is locally Lipschitz off its kinks"],
          scope="the orthant, second-order and semidefinite cones of every order, reduced to two eigenvalues of z "
          "that are scaled so that delta = 1")  # fmt: skip
def rate_on_symmetric_cones() -> sc.Verdict:
    r"""(i) implies (ii): if no eigenvalue of $z$ is within $\delta$ of 0, then
    $\|Dp_\mu(z) - D\Pi(z)\| \le \mu^2 / \delta^2$.

    Both maps are diagonal in the same basis. Each root $\sqrt{a^2 + 4\mu^2}$ exceeds $|a|$ by at most $2\mu^2$, and
    that bounds the change of each entry. On the second-order cone, read $2\mu^2$ for $\mu^2$.
    """
    excess = reals("e", nonnegative=True)
    sharp, blurred = smoothed(abs(a), abs(b)), smoothed(abs(a) + excess, abs(b))
    return sc.check([
        root(a) >= abs(a), root(a) <= abs(a) + 2 * mu**2,
        sp.Implies(excess <= 4 * mu**2, abs(blurred - sharp) <= mu**2),
    ], assuming=[abs(a) >= 1, abs(b) >= 1])  # fmt: skip


@sc.claim(
    **THEOREM_5,
    rests_on=CLOSED_FORMS,
    scope="the orthant, second-order and semidefinite cones of every order, reduced to one eigenvalue of z",
)
def strict_complementarity_by_eigenvalues() -> sc.Verdict:
    r"""$x = \Pi(z)$ and $y = \Pi(-z)$ are strictly complementary, that is, $x + y$ is interior, exactly if no
    eigenvalue of $z$ is 0. That is exactly when each eigenvalue's positive part is locally affine."""
    step = reals("step", positive=True)
    bend = sp.Max(a + step, 0) - 2 * sp.Max(a, 0) + sp.Max(a - step, 0)
    strict = sp.Max(a, 0) + sp.Max(-a, 0) > 0
    return sc.check([
        sp.Equivalent(strict, sp.Ne(a, 0)),
        sp.Implies(step < abs(a), sp.Eq(bend, 0)),
        sp.Implies(~strict, sp.Eq(bend, step)),
    ])  # fmt: skip
