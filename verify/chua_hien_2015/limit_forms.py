"""The quadratic form of the Jacobian on the operator-norm cone, and the sums of squares that its limit points are.

A singular value of the limit is clipped (y is nonzero there), tied (at the height, but not clipped) or free. The
paper lists them in that order: up to r#, up to r, and beyond.
"""

from itertools import combinations, combinations_with_replacement
from typing import Any

import sympy as sp

import smoothcheck as sc

from .. import singular_basis as basis
from ..singular_basis import GAPS, REDUCTION, SIGMA, M, N, direction, point, t
from ..symbols import at, mu, reals, vanishes, vector

LEMMA: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Lemma 6.1"}
APPENDIX: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Appendix A", "expect": "proved"}
CLIPPED, TIED, FREE = KINDS = ("clipped", "tied", "free")
PAIRS = {", ".join(pair): pair for pair in combinations_with_replacement(KINDS, 2)}
(g1, g2), (s1, s2) = GAPS, SIGMA
TAU = [-2 * mu**2 * value / gap for value, gap in zip(SIGMA, GAPS, strict=True)]

# The coefficients in (6.12), for the first singular value or for the pair.
SYMMETRIC, SKEW = (g1 * g2 / (g1 * g2 + 2 * mu**2 * (t**2 + sign * s1 * s2)) for sign in (1, -1))
SPARE, DIAGONAL = g1 / (g1 + 2 * mu**2), g1**2 / (g1**2 + 2 * mu**2 * (t**2 + s1**2))
COUPLING = 4 * mu**2 * t * s1 / (g1**2 + 2 * mu**2 * (t**2 + s1**2))
"""An entry of -C^-1 b."""
PIVOT_TERM = 2 * mu**2 * (t**2 + s1**2 + 2 * mu**2) / (g1**2 + 2 * mu**2 * (t**2 + s1**2))
"""What one singular value adds to a - b' C^-1 b."""


def each(coefficient: sp.Expr) -> sp.Matrix:
    return sp.Matrix([coefficient.xreplace({s1: value}) for value in SIGMA])


@sc.claim(**LEMMA, expect="proved", scope=f"all interior points, directions and mu > 0, {REDUCTION}")
def quadratic_form() -> sc.Verdict:
    r"""(6.12): $\langle Dp[h], h \rangle$ is a weighted sum of the squares of $h_0 - b^T C^{-1} \dot h$ and of the
    diagonal, symmetric, skew and spare entries of $h$."""
    k0, K = direction("k")
    h0, *entries = basis.inverse_jacobian() * point(k0, K)
    h, pivot = sp.Matrix(M, N, entries), 1 + sum(each(PIVOT_TERM)) + mu**2 * (N - M) / t**2
    form = (h0 + each(COUPLING).dot(h.diagonal())) ** 2 / pivot
    form += sum(each(DIAGONAL)[i] * h[i, i] ** 2 + each(SPARE)[i] * h[i, M] ** 2 for i in range(M))
    form += SYMMETRIC * (h[0, 1] + h[1, 0]) ** 2 / 2 + SKEW * (h[0, 1] - h[1, 0]) ** 2 / 2
    return sc.check(sc.equal(point(k0, K).dot(point(h0, h)), form))


@sc.claim(**APPENDIX, scope="each pair of singular values, for all mu > 0 and every size")
def coefficients_by_multipliers() -> sc.Verdict:
    r"""With $\tau_i = -2\mu^2 \sigma_i / (x_0^2 - \sigma_i^2)$, each coefficient of (6.12) takes the form in which the
    appendix passes to the limit, and each singular value adds
    $2\mu^2 (x_0^2 + \sigma^2 + 2\mu^2) / ((x_0^2 - \sigma^2)^2 + 2\mu^2 (x_0^2 + \sigma^2))$ to $a - b^T C^{-1} b$."""
    (tau1, tau2), both = TAU, g1 * g2 / (2 * mu**2)
    a, b = 2 * mu**2 * (t**2 + s1**2) / g1**2, -4 * mu**2 * t * s1 / g1**2
    return sc.check([
        sc.equal(SYMMETRIC, [s1 * g2 / (s1 * g2 - tau1 * (t**2 + s1 * s2)), both / (both + t**2 + s1 * s2)]),
        sc.equal(SKEW, [
            s1 * g2 / (s1 * g2 - tau1 * (t**2 - s1 * s2)),
            g1 * g2 / (g1 * g2 + mu**2 * (t - s1) * (t + s2) + mu**2 * (t + s1) * (t - s2)),
            1 / (1 - tau2 * (t + s2) / (2 * s2 * (t + s1)) - tau1 * (t + s1) / (2 * s1 * (t + s2))),
        ]),
        sc.equal(SPARE, s1 / (s1 - tau1)),
        sc.equal(COUPLING, [
            -b / (1 + a),
            -2 * tau1 * t / (g1 - tau1 / s1 * (t**2 + s1**2)),
            2 * t * s1 / (g1**2 / (2 * mu**2) + t**2 + s1**2),
        ]),
        sc.equal(PIVOT_TERM, a - b**2 / (1 + a)),
    ])  # fmt: skip


@sc.claim(**APPENDIX, on=PAIRS, rests_on=["coefficients_by_multipliers"],
          scope="a pair of singular values of these kinds, along every path on which x_0 - sigma is a multiple of mu^2 "
          "if clipped, of mu if tied, and constant if free")  # fmt: skip
def limits_of_coefficients(kinds: tuple[str, str]) -> sc.Verdict:
    r"""The symmetric coefficient tends to 0 for a clipped value with one at the height, to a number in $(0, 1)$ for a
    clipped with a free one, to one in $[0, 1]$ for two tied ones, and otherwise to 1. The skew and spare coefficients
    tend to $(x_0 + \sigma_j) / (x_0 + \sigma_j - \tau_i - \tau_j)$ and $x_0 / (x_0 - \tau_i)$. The entry of $-C^{-1}
    b$, the term of $a - b^T C^{-1} b$ and 1 less the diagonal coefficient have one limit: 1, $\alpha_{ii}$ or 0."""
    c = vector("c", 2, positive=True)
    sigma = [t - size * mu ** (2 - KINDS.index(kind)) for size, kind in zip(c, kinds, strict=True)]

    def limit(expression: sp.Expr) -> sp.Expr:
        return sp.cancel(at(expression, SIGMA, sigma)).subs(mu, 0)

    (tau1, tau2), other = map(limit, TAU), limit(s2)
    tied = 2 * t**2 / (limit(g1 * g2 / (2 * mu**2)) + 2 * t**2) if kinds == (TIED, TIED) else 0
    mixed = t * (t**2 - other**2) / (t * (t**2 - other**2) - tau1 * t * (t + other)) if kinds[1] == FREE else 0
    symmetric = mixed if kinds[0] == CLIPPED else 1 - tied
    alpha = 2 * t**2 / (limit(g1**2 / (2 * mu**2)) + 2 * t**2) if kinds[0] == TIED else int(kinds[0] == CLIPPED)
    return sc.check([
        sc.equal(limit(SYMMETRIC), symmetric),
        sc.equal([limit(SKEW), limit(SPARE)], [(t + other) / (t + other - tau1 - tau2), t / (t - tau1)]),
        sc.equal([limit(COUPLING), limit(PIVOT_TERM), 1 - limit(DIAGONAL)], alpha),
        [sp.S(symmetric) >= 0, sp.S(symmetric) <= 1, tau1 < 0 if kinds[0] == CLIPPED else sp.Eq(tau1, 0)],
    ], assuming=[size <= t for size in c])  # fmt: skip


class LimitForms:
    """(6.13) and (6.14) as lists of weights and the linear forms that they square, with one spare column.

    The common denominator is that of Appendix A, whose sum of the alpha_ii starts after r#.
    """

    def __init__(self, r_sharp: int, r: int, m: int) -> None:
        self.h0, self.diagonal, self.spare = reals("h0"), vector("d", m), vector("spare", m)
        pairs = list(combinations(range(m), 2))
        self.symmetric, self.skew = ({(i, j): reals(f"{name}{i}{j}") for i, j in pairs} for name in ("sym", "skew"))
        self.ranges: list[Any] = []
        share = [1 if i < r_sharp else self._between(f"alpha{i}{i}", closed=True) if i < r else 0 for i in range(m)]
        pivot, weights = sp.S(1 + sum(share)), {}
        for i, j in pairs:
            mixed, tied = i < r_sharp and j >= r, r_sharp <= i and j < r
            weights[self.symmetric[i, j]] = 1 - self._between(f"alpha{i}{j}", tied) if mixed or tied else int(j >= r)
            weights[self.skew[i, j]] = self._between(f"beta{i}{j}") if i < r_sharp else 1
        weights |= {h: self._between(f"gamma{i}") if i < r_sharp else 1 for i, h in enumerate(self.spare)}
        heads = list(zip([1, *share], [self.h0, *self.diagonal], strict=True))
        self.of_J = [(1 / pivot, sum(c * h for c, h in heads)), *((1 - c, h) for c, h in heads)]
        self.of_J += [(weight, h) for h, weight in weights.items()]
        self.of_rest = [(c * d / pivot, h - k) for (c, h), (d, k) in combinations(heads, 2)]
        self.of_rest += [(1 - weight, h) for h, weight in weights.items()]
        self.coordinates = [self.h0, *self.diagonal, *weights]

    def _between(self, name: str, closed: bool = False) -> sp.Symbol:
        value, below = reals(name), sp.Le if closed else sp.Lt
        self.ranges += [below(0, value), below(value, 1)]
        return value


@sc.claim(**LEMMA, expect="proved", scope="all directions and coefficients, with two singular values of each kind")
def forms_are_complementary() -> sc.Verdict:
    r"""(6.14) is $\|h\|^2$ less (6.13), so it is the form of $I - J$.

    Both displays sum $\alpha_{ii}$ from $i = 1$ in their denominators, though it is defined only beyond $r^\sharp$. The
    sum is read as in Appendix A.
    """
    forms = LimitForms(2, 4, 6)
    total = sum(weight * h**2 for weight, h in forms.of_J + forms.of_rest)
    return sc.check(sc.equal(total, sum(h**2 for h in forms.coordinates)))


def inclusions(r_sharp: int, r: int, m: int, exchanged: bool = False) -> sc.Verdict:
    forms = LimitForms(r_sharp, r, m)
    h0, d, symmetric, skew = forms.h0, forms.diagonal, forms.symmetric, forms.skew
    beyond = [h for (_, j), h in symmetric.items() if j >= r]
    of_x = vanishes([h0 + sum(d[:r]), *d[r:], *beyond, *skew.values(), *forms.spare])
    touched = [h for part in (symmetric, skew) for (i, _), h in part.items() if i < r_sharp]
    of_y = vanishes([*(entry - h0 for entry in d[:r_sharp]), *touched, *forms.spare[:r_sharp]])
    # The weights are nonnegative, so a form vanishes only if each of its terms does.
    kernels = [vanishes(sp.numer(weight) * h for weight, h in form) for form in (forms.of_J, forms.of_rest)]
    spans = [of_y, of_x] if exchanged else [of_x, of_y]
    return sc.check(list(map(sp.Implies, kernels, spans)), assuming=forms.ranges)


@sc.claim(**LEMMA, on={f"r# = {a}, r = {b}": (a, b) for a, b in combinations_with_replacement((1, 2, 3), 2)},
          expect="proved", rests_on=["quadratic_form", "limits_of_coefficients", "null_spaces.face_formulas"],
          scope="3 by 4, for all coefficients of (6.13) within their stated ranges")  # fmt: skip
def inclusions_by_coefficients(ranks: tuple[int, int]) -> sc.Verdict:
    r"""Where (6.13) vanishes, $h$ is in the span (6.10) of $F_x^\triangle$, and where (6.14) vanishes it is in the span
    (6.11) of $F_y^\triangle$."""
    return inclusions(*ranks, 3)


@sc.claim(**LEMMA, erratum=sc.Erratum(
    "misprint", "inclusions_by_coefficients",
    "The lemma is right as stated, and so is Theorem 6.3, whose proof has the same exchange."))  # fmt: skip
def inclusions_as_concluded() -> sc.Verdict:
    r"""Part (4) of the proof: $\ker J \subseteq \mathrm{span}\, F_y^\triangle$ and
    $\ker(I - J) \subseteq \mathrm{span}\, F_x^\triangle$.

    The two faces are exchanged. The witness is a direction at a strictly complementary solution, 1 by 2.
    """
    return inclusions(1, 1, 1, exchanged=True)
