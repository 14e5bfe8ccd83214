"""The projection and its multiplier as a function of y, for the second-order cone embedded by arrow matrices."""

from typing import Any

import mpmath
import sympy as sp

import smoothcheck as sc

from ..limits import SCALES, above_rounding, lasting_digits, real
from ..sets import SECOND_ORDER, SEMIDEFINITE
from ..symbols import on_circle, reals, symmetric, vanishes, vector
from .arrow_matrices import arrow, is_semidefinite

SOURCE: dict[str, Any] = {"paper": "nguyen", "label": "Theorem 2.2.1"}
HYPOTHESES = ["arrow_matrices.arrow_is_nondegenerate", "symmetric_null_space.semidefinite_inclusion"]


def adjoint(multiplier: sp.Matrix) -> sp.Matrix:
    z = vector("z", multiplier.rows)
    return sp.Matrix([(multiplier * arrow(z)).trace()]).jacobian(z).T


@sc.claim(
    **SOURCE,
    expect="proved",
    rests_on=HYPOTHESES,
    scope="the arrow embedding with n = 3, at all y outside the polar cone and off the axis, the kink included",
)
def kkt_solution() -> sc.Verdict:
    r"""(i) Around a nondegenerate point, $\mathcal{H}(x, \Lambda; y) = 0$ has a Lipschitz solution. With
    $v = (1, -y_2 / \|y_2\|)$ and $c = \max(\|y_2\| - y_1, 0)$, it is $x = y + c v / 2$ and $\Lambda = c \, v v^T / 4$.

    The second block of $\mathcal{H}$ vanishes since $L_x$ and $\Lambda$ are semidefinite and their product is 0. Both
    are built from analytic functions and one maximum, so they are Lipschitz and strongly semismooth, which is (ii).

    The hypotheses name $\Pi_K$ where $\mathcal{H}$ has the projection onto the dual cone. Here the two agree.
    """
    (height, slope), radius = reals("y1 slope"), reals("r", positive=True)
    y, v = sp.Matrix([height, *(radius * on_circle(slope))]), sp.Matrix([1, *(-on_circle(slope))])
    c = sp.Max(radius - height, 0)
    x, multiplier, least, length = y + c * v / 2, c * v * v.T / 4, height + c - radius, radius - c / 2
    return sc.check([
        sc.equal(x - adjoint(multiplier), y),
        sc.equal(x[1:, :], length * on_circle(slope)),
        sc.equal(arrow(x) * v, least * v),
        [length > 0, least >= 0, sp.Eq(least * c, 0)],
    ], assuming=[height > -radius])  # fmt: skip


def kkt_pair(K: sc.CertifiedSet, y: Any) -> mpmath.matrix:
    """x from the engine, then the packed multiplier w w' / w_1, where w = (x - y) / 2, as in `kkt_solution`."""
    x = K.numeric.project(y, 2 * lasting_digits(K))
    w = (x - real(y)) / 2
    scale = 1 / w[0] if above_rounding(K, w[0]) else 0
    return mpmath.matrix([*x, *packed(w * w.T * scale)])


def packed(matrix: Any) -> mpmath.matrix:
    return mpmath.matrix([matrix[i, j] * (mpmath.sqrt(2) if i > j else 1) for j in range(3) for i in range(j, 3)])


@sc.claim(
    **SOURCE,
    on=SECOND_ORDER,
    given={"solution": sc.solutions(), "d": sc.directions()},
    cases=4,
    expect="supported",
    rests_on=HYPOTHESES,
    scope="samples of y on each face with x != 0; d any direction",
)
def kkt_solution_is_strongly_semismooth(K: sc.CertifiedSet, solution: Any, d: Any) -> Any:
    r"""(ii) As the semidefinite projection is strongly semismooth, so is $s = (x, \Lambda)$:
    $s(\bar y + h) - s(\bar y) - s'(\bar y + h; h) = O(\|h\|^2)$.

    The equation $\Lambda = \Pi(\Lambda - L_x)$ is checked along the way, with the semidefinite cone's own projection.
    """
    sc.assume(any(solution[0]))
    y, step, errors = solution[0] - solution[1], SCALES[-1] ** 3, []
    with mpmath.workdps(2 * lasting_digits(K)):
        start = kkt_pair(K, y)
        for scale in SCALES:
            here, ahead = (kkt_pair(K, y + scale * stretch * d) for stretch in (1, 1 + step))
            errors.append(above_rounding(K, sc.norm(here - start - (ahead - here) / real(step))))
        x, multiplier = here[:3, :], here[3:, :]
        difference = multiplier - packed(mpmath.matrix([[x[0], x[1], x[2]], [x[1], x[0], 0], [x[2], 0, x[0]]]))
    return [sc.big_o(errors, SCALES, 2), sc.equal(SEMIDEFINITE.project(difference, K.digits + 5) + 1, multiplier + 1)]


@sc.claim(**SOURCE, expect="refuted")
def multiplier_without_nondegeneracy() -> sc.Verdict:
    r"""At the degenerate point $x = 0$, the projection of $y = (-2, 0)$, the multiplier is unique, so it is $I$.

    The thesis does not say this. The witness is another multiplier: uniqueness needs nondegeneracy.
    """
    multiplier = symmetric("m", 2)
    stationary = vanishes(adjoint(multiplier) + sp.Matrix([-2, 0]))
    return sc.check(sc.equal(multiplier, sp.eye(2)), assuming=[stationary, is_semidefinite(multiplier)])
