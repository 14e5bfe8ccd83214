"""The Jacobian as a Loewner operator, and why its limit points have no kernel outside the complementary face."""

from itertools import combinations
from typing import Any

import sympy as sp

import smoothcheck as sc

from ..symbols import mu, plane_rotation, reals, smoothed_plus, smoothed_slope, symmetric, vanishes, vector
from .algebras import ALGEBRAS, SCOPE, Algebra
from .arrow_matrices import is_semidefinite

SEMIDEFINITE: dict[str, Any] = {"paper": "nguyen", "label": "Lemma 3.2.1"}
SYMMETRIC: dict[str, Any] = {"paper": "nguyen", "label": "Lemma 3.3.1"}
a, b = reals("a b")


def root(value: sp.Expr, weight: int = 4) -> sp.Expr:
    return sp.sqrt(value**2 + weight * mu**2)


def printed_difference(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """(3.5), and the last line of (3.13)."""
    return 1 + (first + second) / (root(first) + root(second))


@sc.claim(**SEMIDEFINITE, erratum=sc.Erratum(
    "misprint", "scalar_function", "The lemma stands: every later formula has the factor 4."))  # fmt: skip
def scalar_function_as_printed() -> sc.Verdict:
    r"""$f_\mu(u) = u + \sqrt{u^2 + \mu^2}$ has the derivative $1 + u / \sqrt{u^2 + 4\mu^2}$."""
    return sc.check(sc.equal((a + root(a, 1)).diff(a), 1 + a / root(a)))


@sc.claim(**SEMIDEFINITE, expect="proved", scope="all pairs of eigenvalues and mu > 0, and so every order")
def scalar_function() -> sc.Verdict:
    r"""$f_\mu(u) = u + \sqrt{u^2 + 4\mu^2}$ has that derivative and the divided differences (3.5), and $Dp$ scales by
    half of those."""
    f, other = a + root(a), b + root(b)
    found = [f.diff(a), (f - other) / (a - b), 2 * smoothed_slope(a, b)]
    return sc.check(sc.equal(found, [1 + a / root(a), printed_difference(a, b), printed_difference(a, b)]))


def face_of_rank_one(transposed: bool) -> sc.Verdict:
    Q, B = plane_rotation(reals("slope")), symmetric("b", 2)
    outside = Q.T * sp.diag(0, 1) * Q if transposed else Q * sp.diag(0, 1) * Q.T
    stated = sp.Eq(sp.factor((outside * Q.T * B * Q).trace()), 0)
    return sc.check(sp.Equivalent(stated, vanishes([B[0, 1], B[1, 1]])), assuming=[is_semidefinite(B)])


@sc.claim(
    **SEMIDEFINITE,
    erratum=sc.Erratum(
        "misprint", "smallest_face", "The lemma stands: it goes on from the second line of (3.7), which is right."
    ),
)
def smallest_face_as_printed() -> sc.Verdict:
    r"""(3.7): the smallest face of $X = Q^T \Lambda Q$ is the $Y \succeq 0$ that are orthogonal to
    $Q (I - \Lambda \Lambda^\dagger) Q^T$.

    The two $Q$ are exchanged. The witness has $\Lambda = \mathrm{Diag}(1, 0)$ and $Y = Q^T B Q$.
    """
    return face_of_rank_one(transposed=False)


@sc.claim(**SEMIDEFINITE, expect="proved", scope="every X of order 2 and rank 1")
def smallest_face() -> sc.Verdict:
    r"""The $Y \succeq 0$ that are orthogonal to $Q^T (I - \Lambda \Lambda^\dagger) Q$ are those for which $Q Y Q^T$ is
    0 outside its leading block."""
    return face_of_rank_one(transposed=True)


def slope_stays_positive() -> sc.Verdict:
    size, other = reals("s1 s2", positive=True)
    roots = [size >= abs(a), size <= abs(a) + 2 * mu, other >= abs(b), other <= abs(b) + 2 * mu]
    slope = (1 + (a + b) / (size + other)) / 2
    return sc.check([
        [root(a) >= abs(a), root(a) <= abs(a) + 2 * mu, sc.equal(smoothed_slope(a, b), printed_difference(a, b) / 2)],
        sp.Implies(sp.And(a > 0, *roots), slope >= a / (a + abs(b) + 4 * mu)),
    ])  # fmt: skip


@sc.claim(**SEMIDEFINITE, expect="proved", rests_on=["semidefinite.closed_form", "smallest_face"],
          scope="every order and every sequence, reduced to a pair of eigenvalues")  # fmt: skip
def semidefinite_inclusion_by_eigenvalues() -> sc.Verdict:
    r"""If $\lambda_i > 0$, then $Dp$ scales entry $ij$ by at least $\lambda_i / (\lambda_i + |\lambda_j| + 4\mu)$. So a
    limit point $J$ annihilates only matrices that vanish in each row with $\lambda_i^* > 0$, and those span
    $F_X^\triangle$.

    This avoids (3.10), which is $0/0$ for two zero eigenvalues, where the limit depends on the sequence.
    """
    return slope_stays_positive()


@sc.claim(**SYMMETRIC, erratum=sc.Erratum(
    "misprint", "loewner_derivative",
    "The lemma stands: the factor 2, which (3.19) and (3.21) repeat, does not change a null space."))  # fmt: skip
def divided_difference_as_printed() -> sc.Verdict:
    r"""(3.13): the divided differences of $\phi_\mu(t) = (t + \sqrt{t^2 + 4\mu^2}) / 2$ are
    $1 + (\tau_i + \tau_j) / (\sqrt{\tau_i^2 + 4\mu^2} + \sqrt{\tau_j^2 + 4\mu^2})$.

    They are half of that.
    """
    return sc.check(sc.equal((smoothed_plus(a) - smoothed_plus(b)) / (a - b), printed_difference(a, b)))


@sc.claim(**SYMMETRIC, on=ALGEBRAS, expect="proved", scope=f"all z, h and mu > 0, for {SCOPE}")
def loewner_derivative(V: Algebra) -> sc.Verdict:
    r"""$p = (z + \sqrt{z^2 + 4\mu^2 e}) / 2$ solves $p - \mu^2 p^{-1} = z$, and with half of (3.13) for $\phi^{(1)}$
    its derivative is (3.14): $\sum \phi^{(1)}_{jj} \langle c_j, h \rangle c_j + \sum_{j < l} 4 \phi^{(1)}_{jl} c_j (c_l
    h)$.

    The equation reads $p (p - z) = \mu^2 e$, whose derivative is $(2p - z) \, Dp[h] = p h$.
    """
    values, h, times = list(vector("lambda", len(V.frame))), V.element("h"), V.product
    z, p, frame = V.combine(values), V.combine([smoothed_plus(value) for value in values]), V.frame
    image = V.combine([printed_difference(v, v) / 2 * V.inner(c, h) for v, c in zip(values, frame, strict=True)])
    for i, j in combinations(range(len(frame)), 2):
        image += 4 * printed_difference(values[i], values[j]) / 2 * times(frame[i], times(frame[j], h))
    return sc.check([sc.equal(times(p, p - z), mu**2 * V.identity), sc.equal(times(2 * p - z, image), times(p, h))])


@sc.claim(**SYMMETRIC, expect="proved", rests_on=["loewner_derivative", "jordan_algebras.peirce_decomposition"],
          scope="every symmetric cone and every sequence, reduced to a pair of eigenvalues")  # fmt: skip
def symmetric_inclusion_by_eigenvalues() -> sc.Verdict:
    r"""The same lower bound holds on each Peirce space $V_{ij}$ with $\lambda_i > 0$. So a limit point $J$ annihilates
    only elements of $V(0, c_1 + \dots + c_m)$, which $F_x^\triangle$ spans. If $x$ is interior, $J$ is nonsingular."""
    return slope_stays_positive()
