"""Algorithm 4.2 converges for a monotone F, and superlinearly without strict complementarity."""

from typing import Any

import mpmath
import numpy as np
import sympy as sp

import smoothcheck as sc

from ..regularised_runs import BOTH_KINDS, DIGITS, METHOD, ends_quadratically, follows_the_rules
from ..runs import SEEDED, PlantedProblem, halves, newton_matrix, solved, stack, working_to
from ..sets import CONES, OPERATOR_NORM, SECOND_ORDER, WITH_KNOWN_FACES

SOURCE: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Theorem 4.3"}


@sc.claim(**SOURCE, **SEEDED, on=CONES, cases=1,
          scope="strictly feasible linear problems whose M is skew plus rank one, from a distant start")  # fmt: skip
def converges_for_monotone_maps(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""If $F$ is monotone with a nonempty bounded solution set, each iteration ends with
    $\|H(w_{k+1}, \mu_k, \varepsilon_k)\| \le \beta\eta^k$, so that $\|G(w_{k+1})\| \le \beta\eta^k + \sqrt\vartheta
    \mu_k + \varepsilon_k \|x_{k+1}\|$, and the run reaches a solution.

    Each iterate is also checked against the Armijo test and the rule for $\mu$ and $\varepsilon$.
    """
    rng, cone, digits = np.random.default_rng(int(seed)), K.numeric, K.digits + 25
    B, (z, x0, y0) = rng.integers(-3, 4, (K.dim, K.dim)), rng.integers(-30, 31, (3, K.dim))
    M, inside = mpmath.matrix((B - B.T + np.outer(B[0], B[0])).tolist()), cone.smooth(z, 5, digits)
    # p - z is inside the dual cone, so F maps an interior point there, which bounds the solutions.
    q = inside - mpmath.matrix(z.tolist()) - M * inside

    def H(w: Any, mu: Any, eps: Any) -> Any:
        x, y = halves(w)
        return stack(x - cone.smooth(x - y, mu, digits), M * x + q + x * eps - y)

    history = solved(sc.solve(sc.LCP(M, q, cone), x0, y0=y0, method=METHOD, digits=K.digits))
    yield from follows_the_rules(history, H, mpmath.mpf(10) ** (5 - digits))
    for k, new in enumerate(history[1:]):
        bound = history[0].details["beta"] / 4**k + (mpmath.sqrt(cone.theta) + sc.norm(new.x)) * history[k].mu
        yield sc.at_most(sc.norm(H(stack(new.x, new.y), 0, 0)), bound)


@sc.claim(**SOURCE, **SEEDED, on=WITH_KNOWN_FACES, cases=1, scope=BOTH_KINDS,
          figure="Algorithm 4.2 at 200 digits: the error of each iterate")  # fmt: skip
def converges_quadratically(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""If the Newton matrices are uniformly nonsingular, the full step is eventually always taken, and the iterates
    converge with order $1 + \gamma$. On these sets the order is 2."""
    with working_to(DIGITS):
        problems = [PlantedProblem.draw(K, seed, DIGITS, kink) for kink in (False, True)]
        return [ends_quadratically(problem, problem.run(METHOD)) for problem in problems]


@sc.claim(**SOURCE, on=[SECOND_ORDER, OPERATOR_NORM], given={"solution": sc.solutions(kink=True)},
          cases=1, expect="supported")  # fmt: skip
def quadratic_at_every_kink(K: sc.CertifiedSet, solution: Any) -> Any:
    r"""The order is 2 on each pair of faces that is not strictly complementary, where the Jacobians have no limit."""
    with working_to(DIGITS):
        problem = PlantedProblem.at(K, solution, DIGITS)
        return ends_quadratically(problem, problem.run(METHOD))


@sc.claim(**SOURCE, expect="proved", rests_on=["an orthogonal change of basis makes Dp diagonal"],
          scope="every monotone F and every set in dimension 3, with lines or without; all eps > 0")  # fmt: skip
def regularised_step_exists() -> sc.Verdict:
    r"""Step 1a always has a solution: for $0 \preceq Dp \preceq I$, the Newton matrix of $F + \varepsilon I$ is
    nonsingular.

    A null vector $(u, v)$ has $v = (DF + \varepsilon I) u$, so $\langle u, v \rangle \ge \varepsilon \|u\|^2$, and it
    is 0 if $u$ is.
    """
    u, v, slopes = (sp.Matrix(sp.symbols(f"{name}:3", real=True)) for name in "uvD")
    first_half = sp.Matrix(newton_matrix(sp.diag(*slopes), sp.zeros(3))[:3]) * u.col_join(v)
    between = [sc.at_most(0, slopes), sc.at_most(slopes, 1)]
    monotone = u.dot(v) >= sp.Symbol("varepsilon", positive=True) * u.dot(u)
    return sc.check(sc.equal(u, 0), assuming=[sc.equal(first_half, 0), between, monotone])
