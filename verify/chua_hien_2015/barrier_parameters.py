"""The barrier parameters of polyhedra, and of symmetric, homogeneous and hyperbolicity cones."""

from itertools import combinations
from typing import Any

import sympy as sp

import smoothcheck as sc

from ..sets import ORTHANT, POLYHEDRON, SECOND_ORDER, SEMIDEFINITE
from ..symbols import at, reals, symmetric, vector

EXAMPLES: list[dict[str, Any]] = [{"paper": "chua-hien-2015", "label": f"Example 3.{k}"} for k in (8, 9, 10, 11)]
POLYHEDRA, SYMMETRIC, HOMOGENEOUS, HYPERBOLIC = EXAMPLES
SAMPLED: dict[str, Any] = {"given": {"x": sc.interior_points(), "h": sc.directions()}, "expect": "supported"}
X, s = vector("x", 6), reals("s")
ELEMENTARY = sum(map(sp.prod, combinations(X[:4], 3)))
a, b, c, u, v = X[:5]


def slope_and_curvature(f: sp.Expr, x: Any, h: Any) -> tuple[sp.Expr, sp.Expr]:
    """The first two derivatives of f along h."""
    slope: sp.Expr = sum(f.diff(variable) * step for variable, step in zip(x, h, strict=True))
    return slope, sum(slope.diff(variable) * step for variable, step in zip(x, h, strict=True))


def one_more_term() -> Any:
    """Cauchy and Schwarz by induction: if (sum l)^2 <= k sum l^2 for k terms, then it holds for k + 1."""
    (total, term), squares, k = reals("S l"), reals("Q", nonnegative=True), reals("k", positive=True)
    return sp.Implies(total**2 <= k * squares, (total + term) ** 2 <= (k + 1) * (squares + term**2))


def within_parameter(K: sc.CertifiedSet, x: Any, h: Any) -> Any:
    slope = K.gradient(x) @ h
    return sc.at_most(slope * slope, K.theta * (h @ K.hessian(x) @ h))


def attains_parameter(K: sc.CertifiedSet, x: Any, h: Any) -> Any:
    return [within_parameter(K, x, h), sc.equal((K.gradient(x) @ x) ** 2, K.theta * (x @ K.hessian(x) @ x))]


def interval_margin(theta: sp.Symbol) -> sp.Expr:
    """theta f'' - f'^2 on [-1, 1], times (1 - x^2)^2. It is linear in s = x^2, which runs over [0, 1)."""
    slope, curvature = slope_and_curvature(-sp.log(1 - a) - sp.log(1 + a), [a], [1])
    return sp.cancel((theta * curvature - slope**2) * (1 - a**2) ** 2).subs(a**2, s)


@sc.claim(
    **POLYHEDRA,
    erratum=sc.Erratum(
        "misprint", "polyhedral_parameter", "Nothing changes: the theorems need only a bound on the parameter."
    ),
)
def polyhedral_parameter_as_printed() -> sc.Verdict:
    r"""The barrier of a polyhedron with $m$ rows has the parameter $m$: no smaller $\vartheta$ has
    $\vartheta \langle h, \nabla^2 f h \rangle \ge \langle \nabla f, h \rangle^2$ throughout.

    The witness is a $\vartheta < 2$ that will do for $[-1, 1]$. There the inequality is linear in $x^2$, so it holds
    throughout if it holds at 0 and 1.
    """
    theta = reals("theta")
    margin = interval_margin(theta)
    return sc.check(theta >= 2, assuming=[sp.Eq(margin.diff(s, 2), 0), *(margin.subs(s, end) >= 0 for end in (0, 1))])


@sc.claim(**POLYHEDRA, expect="proved", scope="every polyhedron, by induction on its rows")
def polyhedral_parameter() -> sc.Verdict:
    r"""The parameter is at most $m$, and the gradient is a rational function. On $[-1, 1]$ the parameter is 1.

    With $l_i$ the relative change of slack $i$ along $h$, $\langle \nabla f, h \rangle = -\sum l_i$ and
    $\langle h, \nabla^2 f h \rangle = \sum l_i^2$.
    """
    row, x, h, theta = vector("a", 2), vector("x", 2), vector("h", 2), reals("theta")
    slack, margin = reals("b") - row.dot(x), interval_margin(theta)
    change, suffices = -row.dot(h) / slack, sp.And(*(margin.subs(s, end) >= 0 for end in (0, 1)))
    return sc.check([
        sc.equal(slope_and_curvature(-sp.log(slack), x, h), [-change, change**2]),
        one_more_term(),
        sp.Equivalent(suffices, theta >= 1),
    ])  # fmt: skip


@sc.claim(**POLYHEDRA, **SAMPLED, on={"Polyhedron": POLYHEDRON})
def polyhedron_is_within_its_parameter(K: sc.CertifiedSet, x: Any, h: Any) -> Any:
    r"""$\langle \nabla f(x), h \rangle^2 \le m \langle h, \nabla^2 f(x) h \rangle$."""
    return within_parameter(K, x, h)


@sc.claim(
    **HYPERBOLIC,
    expect="proved",
    rests_on=["q has real roots along every line through an interior point"],
    scope="every hyperbolic polynomial, reduced to its roots along a line, by induction on the degree",
)
def hyperbolic_parameter() -> sc.Verdict:
    r"""The barrier $-\log q$ has the degree $d$ of $q$ as its parameter, and it is self-concordant.

    $q(x + sh) = q(x) \prod (1 + s l_i)$ with real $l_i$, so the derivatives along $h$ are $-\sum l_i$, $\sum l_i^2$
    and $-2 \sum l_i^3$. Hence $(\sum l_i)^2 \le d \sum l_i^2$, with equality at $h = x$, where every $l_i$ is 1, and
    $|\sum l_i^3| \le (\sum l_i^2)^{3/2}$. The symmetric, infinity-norm and operator-norm cones are of this kind.
    """
    term, norm = reals("l"), reals("N", nonnegative=True)
    factor = -sp.log(1 + s * term)
    return sc.check([
        sc.equal([factor.diff(s, order).subs(s, 0) for order in (1, 2, 3)], [-term, term**2, -2 * term**3]),
        one_more_term(),
        (norm**3 + abs(term) ** 3) ** 2 <= (norm**2 + term**2) ** 3,
    ])  # fmt: skip


@sc.claim(**HYPERBOLIC, **SAMPLED, cases=3, on={"e_3 in 4 variables": sc.HyperbolicityCone(ELEMENTARY, X[:4], [1] * 4)})
def hyperbolicity_cone_attains_its_degree(K: sc.CertifiedSet, x: Any, h: Any) -> Any:
    r"""$\langle \nabla f(x), h \rangle^2 \le d \langle h, \nabla^2 f(x) h \rangle$, with equality at $h = x$."""
    return attains_parameter(K, x, h)


DETERMINANTS = {
    "orthant": (a * b * c, 3),
    "second-order cone": (a**2 - b**2 - c**2 - u**2, 2),
    "semidefinite cone": (symmetric("x", 3).det(), 3),
    "Hermitian cone": (sp.Matrix([[a, u + sp.I * v], [u - sp.I * v, b]]).det().expand(), 2),
}


@sc.claim(**SYMMETRIC, on=DETERMINANTS, expect="proved", rests_on=["hyperbolic_parameter"],
          scope="all interior points and directions of one cone of this family")  # fmt: skip
def symmetric_parameter(cone: tuple[sp.Expr, int]) -> sc.Verdict:
    r"""$-\log \det$ has a rational gradient, and its parameter is the rank $r$:
    $r \langle h, \nabla^2 f h \rangle - \langle \nabla f, h \rangle^2$ is $r$ times the Hessian's form at
    $h + \langle \nabla f, h \rangle x / r$, and so is nonnegative, and 0 at $h = x$."""
    determinant, rank = cone
    x = sp.Matrix(sorted(determinant.free_symbols, key=str))
    h = vector("h", len(x))
    slope, curvature = slope_and_curvature(-sp.log(determinant), x, h)
    return sc.check([
        sc.equal(slope * determinant, -slope_and_curvature(determinant, x, h)[0]),
        sc.equal(rank * curvature - slope**2, rank * at(curvature, h, h + slope * x / rank)),
        sc.equal([at(slope, h, x), at(curvature, h, x)], [-rank, rank]),
    ])  # fmt: skip


@sc.claim(**SYMMETRIC, **SAMPLED, cases=5, on=[ORTHANT, SECOND_ORDER, SEMIDEFINITE, sc.HermitianPSDCone(2)])
def symmetric_cone_attains_its_rank(K: sc.CertifiedSet, x: Any, h: Any) -> Any:
    r"""$\langle \nabla f(x), h \rangle^2 \le r \langle h, \nabla^2 f(x) h \rangle$, with equality at $h = x$."""
    return attains_parameter(K, x, h)


# Each squared pivot rho_i^2 of the triangular factor is a diagonal entry less some quotients off^2 / diagonal.
PIVOTS = {
    "Vinberg's cone": [(a, []), (b, [(u, a)]), (c, [(v, a)])],
    "its dual": [(b, []), (c, []), (a, [(u, b), (v, c)])],
}


@sc.claim(
    **HOMOGENEOUS,
    on=PIVOTS,
    expect="proved",
    rests_on=["polyhedral_parameter"],
    scope="all interior points and directions of the smallest homogeneous cones that are not symmetric",
)
def homogeneous_parameter(pivots: list[Any]) -> sc.Verdict:
    r"""$-\sum \log \rho_i^2$ has a rational gradient, and its parameter is the rank, here 3.

    With $l_i$ the relative change of $\rho_i^2$ along $h$, the slope is $-\sum l_i$, and the curvature is $\sum l_i^2$
    plus squares with positive weights. At $h = x$ those squares vanish and every $l_i$ is 1.
    """
    x, h = X[:5, :], vector("h", 5)
    step = dict(zip(x, h, strict=True))
    rho = [entry - sum(off**2 / under for off, under in quotients) for entry, quotients in pivots]
    changes = sp.Matrix([slope_and_curvature(pivot, x, h)[0] / pivot for pivot in rho])
    squares = sum(
        2 * (step[off] - off * step[under] / under) ** 2 / (under * pivot)
        for pivot, (_, quotients) in zip(rho, pivots, strict=True)
        for off, under in quotients
    )
    return sc.check([
        sc.equal(slope_and_curvature(-sum(map(sp.log, rho)), x, h), [-sum(changes), changes.dot(changes) + squares]),
        sc.equal(at(sp.Matrix([squares, *changes]), h, x), [0, 1, 1, 1]),
    ])  # fmt: skip


@sc.claim(**HOMOGENEOUS, **SAMPLED, cases=5, on=sc.VinbergCone())
def vinberg_cone_attains_its_rank(K: sc.CertifiedSet, x: Any, h: Any) -> Any:
    r"""$\langle \nabla f(x), h \rangle^2 \le 3 \langle h, \nabla^2 f(x) h \rangle$, with equality at $h = x$."""
    return attains_parameter(K, x, h)
