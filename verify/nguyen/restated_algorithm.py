"""The thesis's statement of Chua and Hien's Algorithm 4.2."""

from typing import Any

import numpy as np
import sympy as sp
from flint import arb, arb_mat, fmpq

import smoothcheck as sc

from ..half_line import smoothed
from ..regularised_runs import DIGITS, METHOD, ends_quadratically, follows_the_rules
from ..runs import SEEDED, PlantedProblem, newton_matrix, working_to
from ..sets import PRODUCT, SECOND_ORDER, SEMIDEFINITE

SOURCE: dict[str, Any] = {"paper": "nguyen", "label": "Algorithm 3.1.1"}
HALVINGS = 10


@sc.claim(**SOURCE, on=[sc.Orthant(1)], examples=[{"q": 1, "beta": "1/10"}],
          scope="the first step for F(x) = x + q on the half-line, from w = 0 with alpha = 1/2, and every sigma > 0",
          erratum=sc.Erratum("misprint", "armijo_test_can_be_met",
                             "The source's test can be met, and Chapter 3's results are unaffected."))  # fmt: skip
def line_search_as_printed(K: sc.CertifiedSet, q: Any, beta: Any) -> Any:
    r"""Step 1c finds a $\lambda \in \{1, \alpha, \alpha^2, \dots\}$ with $\|H(v + \lambda d)\|^2 - \|H(v + d)\|^2 \le
    -2\sigma\lambda \|H(v + d)\|^2$.

    Chua and Hien have $H(v)$ for both $H(v + d)$. As printed, $\lambda = 1$ fails unless $H(v + d) = 0$, and any other
    $\lambda$ must do better than the full step. In the witness none does: one ball covers all $\lambda \le 2^{-10}$.

    Step 1d has a like extra $d$, the list of inputs merges the ranges of $\bar\eta$ and $\sigma$, and $H^{nat}$ has
    lost its $\varepsilon$. The witness follows the source in all of these.
    """
    mu = abs(q)  # The norm of G at w = 0.

    def H(w: Any) -> Any:
        return np.array([w[0] - K.smooth([w[0] - w[1]], mu)[0], w[0] + q + mu * w[0] - w[1]])

    J = newton_matrix(K.jacobian([0], mu), np.array([[1 + mu]]))
    d = -np.array(arb_mat(J.tolist()).solve(arb_mat([[entry] for entry in H([fmpq(0)] * 2)])).entries())
    full = sc.norm(H(d))
    sc.assume(full > beta)
    lengths = [*(fmpq(1, 2**k) for k in range(1, HALVINGS)), arb(0, fmpq(1, 2**HALVINGS))]
    return sc.at_most(min(sc.norm(H(d * length)).lower() for length in lengths), full)


@sc.claim(**SOURCE, expect="proved", scope="the half-line, every quadratic F, and all v, mu > 0 and eps")
def armijo_test_can_be_met() -> sc.Verdict:
    r"""Along the step of Step 1a, $\|H(v + \lambda d)\|^2$ has the slope $-2\|H(v)\|^2$ at $\lambda = 0$. So for
    $\sigma < 1$, every small $\lambda$ has $\|H(v + \lambda d)\|^2 - \|H(v)\|^2 \le -2\sigma\lambda\|H(v)\|^2$."""
    (x, y, a, b, c, eps), mu = sp.symbols("x y a b c varepsilon", real=True), sp.Symbol("mu", positive=True)
    p, F = smoothed(x - y, mu), a + b * x + c * x**2
    H = sp.Matrix([x - p, F + eps * x - y])
    J = sp.Matrix(newton_matrix(sp.Matrix([p.diff(x)]), sp.Matrix([F.diff(x) + eps])))
    # With J d = -H, the slope is the gradient 2 J'H times d.
    return sc.check(sc.equal(sp.Matrix([H.dot(H)]).jacobian([x, y]), 2 * H.T * J))


@sc.claim(**SOURCE, **SEEDED, on=[SEMIDEFINITE, SECOND_ORDER, PRODUCT], cases=2,
          scope=f"strongly monotone nonlinear problems solved at a kink, to {DIGITS} digits")  # fmt: skip
def converges_on_symmetric_cones(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""With the source's Steps 1c and 1d, every iterate on a symmetric cone meets the algorithm's tests, and the
    iterates converge quadratically."""
    with working_to(DIGITS):
        problem = PlantedProblem.draw(K, seed, DIGITS, kink=True)
        history = problem.run(METHOD, beta=1)  # So small that iterations need several steps.
        return [
            *follows_the_rules(history, problem.natural, problem.rounding, 1),
            *ends_quadratically(problem, history),
        ]
