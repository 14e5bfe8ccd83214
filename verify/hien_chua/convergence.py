"""Algorithm 1, run with inexact steps at 300 digits from a distant start."""

from itertools import pairwise
from typing import Any

import flint
import mpmath

import smoothcheck as sc

from ..limits import oblique, real
from ..runs import PlantedProblem, inverse_norm, newton_matrix
from ..sets import WITH_KNOWN_FACES

DIGITS = 300
SIGMA, ALPHA1, ALPHA2, THETA1 = flint.fmpq(1, 10), flint.fmpq(1, 2), flint.fmpq(3, 4), flint.fmpq(1, 10)
PARAMETERS = {"sigma": SIGMA, "alpha1": ALPHA1, "alpha2": ALPHA2, "theta1": THETA1, "theta2": "1/10"}


def run(K: sc.CertifiedSet, solution: Any, B: Any, digits: int) -> tuple[PlantedProblem, Any]:
    problem = PlantedProblem.build(solution, B)
    start = {"x0": 100 * oblique(K.dim), "y0": 100 * oblique(K.dim, 1)}
    found = sc.solve(problem.on(K.numeric), method="hien-chua", digits=digits, **start, **PARAMETERS)
    if found.status != "solved":
        raise RuntimeError(f"the run ended {found.status}: {found.message}")
    return problem, found.history


@sc.claim(paper="hien-chua", label="Theorem 3", on=WITH_KNOWN_FACES, cases=1, expect="supported",
          given={"solution": sc.solutions(kink=False), "B": sc.matrices()})  # fmt: skip
def global_linear_convergence(K: sc.CertifiedSet, solution: Any, B: Any) -> Any:
    r"""From any start, $\mu_{k+1} \le (1 - \alpha_2 \bar\gamma) \mu_k$ and
    $\|H_0(w_k)\| \le (\beta + \sqrt{\vartheta}) \mu_k$, and the iterates converge to the solution.

    $\bar\gamma$ is the constant of Proposition 5 and Remark 2, with $C$ measured on the run.
    """
    problem, history = run(K, solution, B, K.digits)
    beta, root, theta1 = history[0].details["beta"], mpmath.sqrt(real(K.theta)), real(THETA1)
    jacobians = [(K.numeric.jacobian(w.x - w.y, w.mu, 20), problem.DF(w.x)) for w in history[:-1]]
    reach = (1 + theta1) * max(mpmath.mpf(inverse_norm(newton_matrix(*pair))) for pair in jacobians)
    room = 1 - real(SIGMA) - mpmath.sqrt(2) * theta1
    shortest = min(1, room / (reach**2 * beta * (history[0].mu / 2 + mpmath.mpf(1) / 4)))
    factor = 1 - real(ALPHA2) * beta * real(SIGMA) * shortest / (beta + root)
    for old, new in pairwise(history):
        residual = [*(old.x - K.numeric.project(old.x - old.y, 2 * K.digits)), *(problem.F(old.x) - old.y)]
        yield sc.at_most(new.mu, factor * old.mu)
        yield sc.at_most(sc.norm(residual), (beta + root) * old.mu)
    yield sc.at_most(sc.norm(history[-1].x - problem.x), flint.fmpq(1000, 10**K.digits))


@sc.claim(paper="hien-chua", label="Theorem 4", on=WITH_KNOWN_FACES, cases=1, expect="supported",
          given={"solution": sc.solutions(kink=False), "B": sc.matrices()},
          figure="Algorithm 1 at 300 digits: the error of each iterate, on each set's slowest run")  # fmt: skip
def local_quadratic_convergence(K: sc.CertifiedSet, solution: Any, B: Any) -> Any:
    r"""If the projection is differentiable at the solution and $\|r_2\| = O(\|H_0\|^2)$, then $\mu$ falls at every step,
    the full Newton step is eventually always taken, and $\|w_{k+1} - w^*\| = O(\|w_k - w^*\|^2)$.

    Each run starts about 100 from the solution and goes to 300 digits.
    """
    with mpmath.workdps(DIGITS + 50):
        problem, history = run(K, solution, B, DIGITS)
        errors = [error for error in map(problem.error, history) if error > mpmath.mpf(10) ** -DIGITS]
    falls = all(new.mu < old.mu for old, new in pairwise(history))
    return [sc.has_order(errors, 2), falls, *(iterate.details["accepted"] for iterate in history[-3:])]
