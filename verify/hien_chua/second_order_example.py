"""Two barriers for one cone, whose Jacobians have different limits at a point where the projection is smooth."""

from functools import cache
from typing import Any

import sympy as sp

import smoothcheck as sc

from ..sets import t, x, y

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Appendix B"}
mu = sp.Symbol("mu", positive=True)
HALF = sp.S.Half


def barrier(weight: Any) -> sp.Expr:
    """The paper's first barrier has the weight 0, and its second the weight 1."""
    return -sp.log(t**2 - x**2 - y**2) - weight * (sp.log(t - x) + sp.log(t + x))


SECOND = sc.BarrierSet(barrier(1), [t, x, y], [1, 0, 0], theta=4)


def smoothed_point(weight: Any, s: Any = 1) -> dict[sp.Symbol, sp.Expr]:
    """p_mu(0, s, 0). It has y = 0, and then t + x and t - x each solve a quadratic."""
    root = sp.sqrt(s**2 + 8 * (1 + weight) * mu**2)
    return {t: root / 2, x: s * HALF, y: sp.S.Zero}


def solves_equation(weight: Any, s: Any = 1) -> Any:
    image = [v + mu**2 * barrier(weight).diff(v) for v in (t, x, y)]
    return sc.equal(sp.Matrix(image).subs(smoothed_point(weight, s)), [0, s, 0])


@cache
def jacobian_limit(weight: Any, s: Any = 1) -> sp.Matrix:
    inverse = (sp.eye(3) + mu**2 * sp.hessian(barrier(weight), [t, x, y])).subs(smoothed_point(weight, s))
    return inverse.applyfunc(sp.simplify).inv().applyfunc(lambda entry: sp.limit(sp.simplify(entry), mu, 0))


def projection_derivative(z: Any) -> sp.Matrix:
    """Between the cone and its polar, Pi(t, v) = (t + |v|) (1, v / |v|) / 2."""
    radius = sp.sqrt(x**2 + y**2)
    projection = (t + radius) / 2 * sp.Matrix([1, x / radius, y / radius])
    return projection.jacobian([t, x, y]).subs(dict(zip((t, x, y), z, strict=True)))


def with_corner(corner: sp.Expr) -> sp.Matrix:
    return sp.diag(sp.ones(2) / 2, corner)


@sc.claim(**SOURCE, expect="proved", scope="the limit mu -> 0 at z = (0, 1, 0), in closed form")
def first_limit_is_one_half() -> sc.Verdict:
    r"""For $-\log(t^2 - x^2 - y^2)$, the last entry of $Dp_\mu(0, 1, 0)$ tends to $1/2$, and the whole matrix
    to $D\Pi(0, 1, 0)$."""
    limit = jacobian_limit(0)
    return sc.check(
        [
            solves_equation(0),
            sc.equal(limit, with_corner(HALF)),
            sc.equal(limit, projection_derivative([0, 1, 0])),
        ]
    )


@sc.claim(**SOURCE, expect="proved", scope="the limit mu -> 0 at z = (0, 1, 0), in closed form")
def second_limit_is_two_thirds() -> sc.Verdict:
    r"""With $-\log(t - x) - \log(t + x)$ added to that barrier, the last entry tends to $2/3$."""
    return sc.check([solves_equation(1), sc.equal(jacobian_limit(1), with_corner(sp.Rational(2, 3)))])


@sc.claim(paper="hien-chua", label="Remark 1", on={"second barrier": SECOND}, examples=[{"z": [0, 1, 0]}],
          expect="refuted", scope="the limit mu -> 0 at a fixed z, in closed form")  # fmt: skip
def any_barrier_gives_the_right_limit(K: sc.CertifiedSet, z: Any) -> Any:
    r"""Wherever $\Pi$ is differentiable, $Dp_\mu(z) \to D\Pi(z)$ as $\mu \to 0$, whichever barrier is used.

    The paper says that this is false, and it is. The witness is that of its Appendix B.
    """
    sc.assume(z[0] == z[2] == 0 and z[1] > 0)
    return sc.equal(jacobian_limit(1, sp.S(z[1])), projection_derivative(map(sp.S, z)))


@sc.claim(**SOURCE, on={"second barrier": SECOND}, given={"mu": sc.mus()}, cases=5, expect="supported")
def second_jacobian(K: sc.CertifiedSet, mu: Any) -> Any:
    r"""For the second barrier, with $a = \sqrt{1 + 16\mu^2}$, $Dp_\mu(0, 1, 0)$ has the diagonal $(1/2, 1/2, 2/3)$
    and one off-diagonal pair $1/(2a)$."""
    off = 1 / (2 * sp.sqrt(1 + 16 * sp.S(mu) ** 2))
    return sc.equal(K.jacobian([0, 1, 0], mu), sp.diag(sp.Matrix([[HALF, off], [off, HALF]]), sp.Rational(2, 3)))
