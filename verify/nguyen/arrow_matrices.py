"""The second-order cone as a slice of the semidefinite cone, and where that embedding is nondegenerate."""

from itertools import combinations
from typing import Any

import sympy as sp

import smoothcheck as sc

from ..symbols import on_circle, reals, symmetric, vanishes, vector

LEMMA: dict[str, Any] = {"paper": "nguyen", "label": "Lemma 2.3.1"}
SECTION: dict[str, Any] = {"paper": "nguyen", "label": "Section 2.3", "expect": "proved"}
ORIGIN: dict[str, Any] = {"paper": "nguyen", "label": "Section 2.4.2"}
CURVED = {"n = 3": 3, "n = 4": 4}
SIZES = {"n = 2": 2} | CURVED
height, radius = reals("x1"), reals("r", nonnegative=True)


def arrow(x: Any) -> sp.Matrix:
    matrix = x[0] * sp.eye(len(x))
    matrix[0, 1:], matrix[1:, 0] = sp.Matrix([x[1:]]), sp.Matrix(x[1:])
    return matrix


def is_semidefinite(matrix: sp.Matrix) -> Any:
    subsets = (list(rows) for size in range(matrix.rows) for rows in combinations(range(matrix.rows), size + 1))
    return sp.And(*(sp.factor(matrix[rows, rows].det()) >= 0 for rows in subsets))


def reflection(n: int) -> sp.Matrix:
    """An orthogonal matrix of order n - 1, whose first column takes every direction as its symbols vary."""
    normal = vector("w", n - 1)
    return sp.eye(n - 1) - 2 * normal * normal.T / normal.dot(normal)


def eigenvectors(basis: sp.Matrix) -> sp.Matrix:
    """(2.8), where the first column of the basis is the direction of x_2."""
    spectral = [sp.sqrt(2) * sp.Matrix([1, *(sign * basis[:, 0])]) / 2 for sign in (-1, 1)]
    return sp.Matrix.hstack(*spectral, sp.zeros(1, basis.cols - 1).col_join(basis[:, 1:]))


@sc.claim(**LEMMA, on=CURVED, expect="proved", scope="all x, the axis included, in this dimension")
def arrow_spectrum(n: int) -> sc.Verdict:
    r"""$L_x = P \, \mathrm{Diag}(\lambda_1, \lambda_2, x_1, \dots, x_1) P^T$, where $P$ is orthogonal and has the
    columns $\sqrt{2} u^{(1)}$, $\sqrt{2} u^{(2)}$ and $(0, \bar u_i)$ for an orthonormal basis of the complement of
    $x_2$.

    The $u^{(i)}$ carry the factor 1/2 that (1.2) leaves out.
    """
    basis = reflection(n)
    P, values = eigenvectors(basis), sp.diag(height - radius, height + radius, *[height] * (n - 2))
    return sc.check(
        [sc.equal(P.T * P, sp.eye(n)), sc.equal(P * values * P.T, arrow([height, *(radius * basis[:, 0])]))]
    )


def diagonalises_in_order(reordered: bool) -> sc.Verdict:
    cosine, sine = on_circle(reals("slope"))
    P = eigenvectors(sp.Matrix([[cosine, -sine], [sine, cosine]]))
    Q = P[:, [1, 2, 0]].T if reordered else P
    falling = sp.diag(height + radius, height, height - radius)
    return sc.check(sc.equal(Q * arrow([height, radius * cosine, radius * sine]) * Q.T, falling))


@sc.claim(**LEMMA, erratum=sc.Erratum(
    "misprint", "arrow_eigenbasis", "Section 2.3 stands: it uses only (2.7), and that P is orthogonal."))  # fmt: skip
def arrow_eigenbasis_as_printed() -> sc.Verdict:
    r"""$P$ belongs to $\mathcal{O}^n(L_x)$, which Section 1.2 defines as the orthogonal $Q$ for which $Q L_x Q^T$ is
    diagonal with falling eigenvalues."""
    return diagonalises_in_order(reordered=False)


@sc.claim(**LEMMA, expect="proved", scope="all x, n = 3")
def arrow_eigenbasis() -> sc.Verdict:
    r"""The transpose of $P$ belongs to $\mathcal{O}^n(L_x)$ once $\sqrt{2} u^{(1)}$ is moved to the last column."""
    return diagonalises_in_order(reordered=True)


@sc.claim(**SECTION, on=SIZES, scope="all x in this dimension")
def arrow_embeds_the_cone(n: int) -> sc.Verdict:
    r"""$x$ is in the second-order cone exactly if $L_x \succeq 0$, and in its interior exactly if $L_x \succ 0$. Only
    $x = 0$ has $L_x = 0$, so the rest of the boundary goes to the rest of the boundary."""
    x = vector("x", n)
    L, margin = arrow(x), x[0] ** 2 - x[1:, :].dot(x[1:, :])
    definite = sp.And(*(sp.factor(L[:size, :size].det()) > 0 for size in range(1, n + 1)))
    return sc.check([
        sp.Equivalent(is_semidefinite(L), (x[0] >= 0) & (margin >= 0)),
        sp.Equivalent(definite, (x[0] > 0) & (margin > 0)),
        sp.Equivalent(vanishes(L), vanishes(x)),
    ])  # fmt: skip


@sc.claim(**SECTION, on=CURVED, scope="every nonzero boundary point in this dimension", rests_on=["arrow_spectrum"])
def arrow_is_nondegenerate(n: int) -> sc.Verdict:
    r"""At a nonzero boundary point, the tangent cone's lineality space is the $A$ with $u^{(1)T} A u^{(1)} = 0$,
    (2.12), and with the arrow matrices it spans all symmetric matrices, (2.10). At an interior point it does so alone.

    $L_x$ has one zero eigenvalue, and $\det(L_x + sA)$ starts to move as a positive multiple of $u^{(1)T} A u^{(1)}$.
    Any $S$ is the arrow $L_z$ with $z = (2 u^{(1)T} S u^{(1)}, 0)$ plus a matrix of the lineality space.
    """
    direction, S, size = reflection(n)[:, 0], symmetric("s", n), reals("size", positive=True)
    x, u = vector("x", n), sp.Matrix([1, *(-direction)]) / 2
    boundary = dict(zip(x, [size, *(size * direction)], strict=True))
    motion = (arrow(x).adjugate().xreplace(boundary) * S).trace()
    z = [2 * u.dot(S * u), *[0] * (n - 1)]
    return sc.check(sc.equal([motion, u.dot((S - arrow(z)) * u)], [4 * size ** (n - 1) * u.dot(S * u), 0]))


@sc.claim(**SECTION, scope="all y, by its height and the length of its tail, and so every n",
          rests_on=["the projection onto a symmetric cone takes the positive part of each eigenvalue"])  # fmt: skip
def cases_of_the_projection() -> sc.Verdict:
    r"""The projection $x$ of $y$ is interior exactly if $y$ is, is 0 exactly if $y$ is in the polar cone, and is
    otherwise a nonzero boundary point."""
    low, high = (sp.Max(height + sign * radius, 0) for sign in (-1, 1))
    interior, polar = height > radius, -height >= radius
    return sc.check([
        sp.Equivalent(low > 0, interior),
        sp.Equivalent(sp.Eq(high, 0), polar),
        sp.Equivalent(sp.Eq(low, 0) & (high > 0), ~interior & ~polar),
    ])  # fmt: skip


@sc.claim(**ORIGIN, on=SIZES, expect="proved", scope="x = 0 in this dimension")
def arrow_is_degenerate_at_the_origin(n: int) -> sc.Verdict:
    r"""At $x = 0$ the lineality space is $\{0\}$, and the arrow matrices do not fill the symmetric matrices, so
    nondegeneracy fails.

    A matrix that is semidefinite together with its negative has a zero diagonal, and then each minor of order 2 makes
    an off-diagonal entry 0. The matrix $\mathrm{Diag}(1, -1, 0, \dots)$ is orthogonal to every arrow.
    """
    A, missed = symmetric("a", n), sp.diag(1, -1, *[0] * (n - 2))
    minors = [sign * A[list(pair), list(pair)] for pair in combinations(range(n), 2) for sign in (1, -1)]
    return sc.check([vanishes(A), sc.equal((missed * arrow(vector("z", n))).trace(), 0)], map(is_semidefinite, minors))


@sc.claim(**ORIGIN, expect="refuted")
def arrow_is_nondegenerate_at_the_origin() -> sc.Verdict:
    r"""At $x = 0$ too, only $H = 0$ is orthogonal to the arrow matrices and to the lineality space $\{0\}$.

    The thesis says that this is false, and it is. The witness is such an $H$ of order 3.
    """
    H = symmetric("h", 3)
    return sc.check(vanishes(H), assuming=[sp.Eq((H * arrow(list(axis))).trace(), 0) for axis in sp.eye(3).tolist()])
