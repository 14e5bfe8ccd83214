"""The formulas printed for the operator-norm cone, and the bisection that solves its smoothing equations."""

from typing import Any

import sympy as sp

import smoothcheck as sc

from .. import singular_basis as basis
from ..singular_basis import GAPS, INTERIOR, REDUCTION, SIGMA, M, N, diagonal, direction, point, t
from ..symbols import at, derived, mu, reals

SOURCE: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Section 6.1"}
PROVED: dict[str, Any] = {"expect": "proved", "scope": f"all interior points, directions and mu > 0, {REDUCTION}"}
ONE_ROW = sc.OperatorNormCone(1, 2)
h0, H = direction("h")


def gradient_formula(height: Any, sigma: Any, spare: int, sign: int) -> list[Any]:
    """The height of the gradient, and its singular values."""
    gaps = [height**2 - value**2 for value in sigma]
    values = [sign * 2 * value / gap for value, gap in zip(sigma, gaps, strict=True)]
    return [-2 * height * sum(1 / gap for gap in gaps) - spare / height, *values]


@sc.claim(
    **SOURCE,
    on=ONE_ROW,
    examples=[{"x": [2, 1, 0]}],
    erratum=sc.Erratum(
        "misprint", "gradient_by_singular_values", "Nothing changes: (6.3) and the Hessian use the right sign."
    ),
)
def gradient_as_printed(K: sc.CertifiedSet, x: Any) -> Any:
    r"""The matrix part of the gradient is $-2 u \sigma (x_0^2 I - \sigma^2)^{-1} v^T$."""
    sc.assume(x[0] > x[1] >= 0 and x[2] == 0)
    return sc.equal([*gradient_formula(x[0], x[1:2], 1, sign=-1), 0], K.gradient(x))


@sc.claim(**SOURCE, **PROVED)
def gradient_by_singular_values() -> sc.Verdict:
    r"""The gradient is $(-2 x_0 \sum 1 / (x_0^2 - \sigma_i^2) - (n - m) / x_0, \;
    +2 u \sigma (x_0^2 I - \sigma^2)^{-1} v^T)$."""
    height, *values = gradient_formula(t, SIGMA, N - M, sign=1)
    return sc.check(sc.equal(basis.gradient(), point(height, diagonal(values))))


@sc.claim(**SOURCE, **PROVED)
def hessian_by_singular_values() -> sc.Verdict:
    r"""With $G = (x_0^2 I - \sigma^2)^{-1}$, the Hessian maps $(h_0, h)$ to the height $h_0 (2 \sum (x_0^2 +
    \sigma_i^2) G_{ii}^2 + (n - m) / x_0^2) - 4 x_0 \mathrm{tr}(v \sigma G^2 u^T h)$ and the matrix $-4 h_0 x_0 u \sigma
    G^2 v^T + 2 x_0^2 u G u^T h v G v^T + 2 u \sigma G v^T h^T u \sigma G v^T + 2 u G u^T h \tilde v \tilde v^T$."""
    S, G, v, spare = sp.diag(*SIGMA), sp.diag(*GAPS).inv(), sp.eye(N)[:, :M], sp.eye(N)[:, M:]
    height = h0 * (2 * ((t**2 * sp.eye(M) + S**2) * G**2).trace() + (N - M) / t**2) - 4 * t * (v * S * G**2 * H).trace()
    matrix = -4 * h0 * t * S * G**2 * v.T + 2 * t**2 * G * H * v * G * v.T + 2 * S * G * v.T * H.T * S * G * v.T
    return sc.check(sc.equal(basis.hessian() * point(h0, H), point(height, matrix + 2 * G * H * spare * spare.T)))


def characterisation(spare_column_vanishes: bool) -> sc.Verdict:
    shown, (sigma, z0, zeta, spare) = derived(ONE_ROW), reals("sigma z0 zeta spare")
    gap = t**2 - sigma**2
    stated = [sp.Eq(t - 2 * mu**2 * t / gap - mu**2 / t, z0), sp.Eq(sigma + 2 * mu**2 * sigma / gap, zeta)]
    z = at(shown.variables + mu**2 * shown.gradient, shown.variables, [t, sigma, 0])
    solves = sp.And(*map(sp.Eq, z, [z0, zeta, spare]))
    stated += [sp.Eq(spare, 0)] * spare_column_vanishes
    return sc.check(sp.Equivalent(solves, sp.And(*stated)), assuming=[sigma >= 0, sigma < t])


@sc.claim(**SOURCE, erratum=sc.Erratum(
    "missing hypothesis", "characterisation_of_smoothing",
    "The method stands: it takes u and v from a singular value decomposition of z."))  # fmt: skip
def characterisation_as_printed() -> sc.Verdict:
    r"""$p(z_0, z; \mu) = (x_0, u \sigma v^T)$ exactly if $|\sigma_i| < x_0$ and $u^T z v$ is diagonal, with entries
    that satisfy (6.3).

    For $m < n$ this leaves $z \tilde v$ free, and it must be 0. The witness is 1 by 2, with $z = (\zeta,
    \mathrm{spare})$.
    """
    return characterisation(spare_column_vanishes=False)


@sc.claim(**SOURCE, expect="proved", scope="all z and mu > 0, 1 by 2, in the singular basis")
def characterisation_of_smoothing() -> sc.Verdict:
    r"""That characterisation holds once $z \tilde v = 0$ is added to it."""
    return characterisation(spare_column_vanishes=True)


def singular_value_rises(positive: bool) -> sc.Verdict:
    (low, high), (before, after, zeta) = reals("t1 t2", positive=True), reals("sigma1 sigma2 zeta", nonnegative=True)
    solved = [
        sp.Eq((zeta - value) * (height**2 - value**2), 2 * mu**2 * value) & (value < height)
        for height, value in [(low, before), (high, after)]
    ]
    return sc.check(before < after, assuming=[*solved, low < high, *[zeta > 0] * positive])


@sc.claim(**SOURCE, erratum=sc.Erratum(
    "missing hypothesis", "singular_values_rise",
    "The bisection stands: the equation for the height is strictly increasing all the same."))  # fmt: skip
def singular_values_rise_as_printed() -> sc.Verdict:
    r"""For any $z$, (6.3) makes each $\sigma_i$ a strictly increasing function of $x_0$.

    If $\zeta_i = 0$, then $\sigma_i$ is 0 throughout, and the display that follows divides by it.
    """
    return singular_value_rises(positive=False)


@sc.claim(**SOURCE, expect="proved", scope="each singular value, for all mu > 0 and every size")
def singular_values_rise() -> sc.Verdict:
    r"""If $\zeta_i > 0$, then $\sigma_i$ is a strictly increasing function of $x_0$."""
    return singular_value_rises(positive=True)


@sc.claim(**SOURCE, expect="proved", scope="each singular value, for all mu > 0 and every size")
def bisection_applies() -> sc.Verdict:
    r"""The cubic for $\sigma_i$ has a root below $-x_0$, one between $\pm x_0$ and one above $x_0$. With the middle
    one, the equation for the height is strictly increasing in $x_0$.

    The cubic falls from $+\infty$ to $-\infty$, yet is negative at $-x_0$ and positive at $x_0$. Each singular value
    adds a nonnegative term to the slope of the height's equation.
    """
    sigma, zeta = reals("sigma zeta")
    pull, push = -2 * mu**2 * t / (t**2 - sigma**2), sigma + 2 * mu**2 * sigma / (t**2 - sigma**2)
    cubic = sp.Poly(sp.cancel((push - zeta) * (t**2 - sigma**2)), sigma)
    slope = sp.factor(pull.diff(t) - pull.diff(sigma) * push.diff(t) / push.diff(sigma))
    signs = [cubic.coeff_monomial(sigma**3) < 0, cubic.eval(-t) < 0, cubic.eval(t) > 0]
    return sc.check([*signs, slope >= 0], assuming=[abs(sigma) < t])


@sc.claim(**SOURCE, **PROVED)
def upper_bound_on_the_height() -> sc.Verdict:
    r"""With $s = z_0 + \sum |\zeta_i|$, $x_0 \le (\sqrt{s^2 + 4(n + m)\mu^2} + s) / 2$.

    The equations (6.3) add up to $s \ge x_0 - \mu^2 (n + m) / x_0$, and the bound is the root of that quadratic.
    """
    s, added = reals("s"), t + sum(SIGMA) - 2 * mu**2 * sum(1 / (t + value) for value in SIGMA) - mu**2 * (N - M) / t
    least = t - mu**2 * (N + M) / t
    return sc.check([
        sc.equal(sum(basis.preimage()), added),
        added >= least,
        sp.Implies(s >= least, t <= (sp.sqrt(s**2 + 4 * (N + M) * mu**2) + s) / 2),
    ], assuming=INTERIOR)  # fmt: skip
