"""Global convergence of Algorithm 1. Each iterate is judged with phi_mu as defined, not as the solver has it."""

from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb, fmpq

import smoothcheck as sc

from ..limits import real
from ..runs import SEEDED, PlantedProblem, halves, solved, stack
from .phi import (
    ALGEBRAIC,
    EVERY,
    FB,
    ORDER_2,
    defined_phi,
    drift,
    engine,
    newton_matrix,
    operator_norm,
    order,
    source,
)

PSI = fmpq(1, 2)
# No pure Newton step, and no further cut in mu: what is left is the iteration that the theory is about.
PLAIN: dict[str, Any] = {"psi": PSI, "shrink": None, "predict_below": 0}
# A small mu_0 makes beta large, and with a bold sigma the line search then has work to do.
WIDE: dict[str, Any] = {"mu0": "1/10", "sigma": fmpq(99, 100)}
theta, beta, kappa, psi, lambda1 = sp.symbols("theta beta kappa psi lambda1", positive=True)
sigma, spread, mu = sp.symbols("sigma sqrt_n_rho mu", positive=True)
ROOM = (1 - sigma) * beta - spread * sigma


def residual(name: str, F: Any, z: mpmath.matrix, mu: Any) -> mpmath.matrix:
    """H_mu(z)."""
    x, y = halves(z)
    return stack(defined_phi(name, x, y, mu), F(x) - y)


def run(K: sc.CertifiedSet, name: str, problem: PlantedProblem, **options: Any) -> Any:
    return problem.run("chen-tseng", smoothing=engine(K, name).function, **options)


def stays_inside(name: str, F: Any, history: Any) -> Any:
    beta = history[0].details["beta"]
    return sc.at_most([sc.norm(residual(name, F, stack(w.x, w.y), w.mu)) / w.mu for w in history], beta)


def remainder_constant(name: str, n: int) -> Any:
    """lambda_1, for which the paper takes the Lipschitz constant of Lemma 5."""
    return 1 + 8 * n if name == FB else (1 + 4 * n) / mpmath.sqrt(2)


@sc.claim(**source("Proposition 1", "proved"), rests_on=["monotone_in_mu.rate_for_any_g", "The triangle inequality"],
          scope="every n and smoothing function: the norms in the proof are taken as free numbers")  # fmt: skip
def short_steps_stay_inside() -> sc.Verdict:
    r"""If $\sigma < \beta/(\beta + \sqrt n \varrho)$, then $(1 - \sigma)\beta - \sqrt n \varrho \sigma > 0$, and a
    step whose Taylor remainder is at most $\theta\mu$ times that stays in the neighbourhood. So $\theta_t > 0$."""
    before, after, remainder = sp.symbols("before after remainder", nonnegative=True)
    lowered = (1 - sigma * theta) * mu
    facts = [before <= beta * mu, after <= remainder + (1 - theta) * before + spread * (mu - lowered), theta <= 1]
    inside = (remainder <= theta * mu * ROOM) >> (after <= beta * lowered)
    return sc.check([ROOM > 0, inside], assuming=[sigma * (beta + spread) < beta, *facts])


@sc.claim(**source("Proposition 1"), **SEEDED, on=ORDER_2, cases=3)
def every_iterate_follows_the_rules(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""Algorithm 1 is well defined: $w^t$ solves (38) and $\hat z^t$ solves (43),
    $\theta_t$ is the longest step that stays in
    $\mathcal N_\beta$, the next iterate is (40) and lies in $\mathcal N_\beta$, and
    $\mu_{t+1} \le (1 - \sigma\theta_t)\mu_t$. The limit is the solution.

    The runs start about 100 from the solution of a nonlinear problem, and count only if they shorten a step.
    """
    problem, shortened = PlantedProblem.draw(K, seed, 20), 0
    for name in ("chks", "softplus", FB):
        history = run(K, name, problem, **WIDE, psi=PSI, nu=2, shrink=None, predict_below=None)
        beta, sigma = history[0].details["beta"], real(WIDE["sigma"])
        shortened += sum(w.details["theta"] < 1 for w in history[1:])
        yield [stays_inside(name, problem.F, history), problem.reaches_solution(history)]
        for old, new in pairwise(history):
            z, w, length, alpha = stack(old.x, old.y), *(new.details[k] for k in ("newton_step", "theta", "alpha"))
            lowered, aim = (1 - sigma * length) * old.mu, min((1 - sigma) * old.mu, old.mu**1.5)
            moved = (1 - alpha) * (z + length * w) + alpha * (z + new.details["pure_step"])
            matrix = newton_matrix(K, name, old.x, old.y, old.mu, problem.DF(old.x))
            for step, level in ((w, old.mu), (new.details["pure_step"], 0)):
                yield sc.at_most(sc.norm(matrix * step + residual(name, problem.F, z, level)), problem.rounding * 10**4)
            yield sc.at_most(sc.norm(stack(new.x, new.y) - moved), problem.rounding * 10**4)
            yield sc.at_most(abs(new.mu / ((1 - alpha) * lowered + alpha * aim) - 1), problem.rounding)
            if length < 1:
                longer = 2 * length
                refused = (1 - sigma * longer) * old.mu
                yield sc.at_most(beta * refused, sc.norm(residual(name, problem.F, z + longer * w, refused)))
    sc.assume(shortened)


@sc.claim(**source("Proposition 1"), **SEEDED, on=ORDER_2, cases=2)
def linear_rate(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""$\mu_{t+1} \le (1 - \sigma\bar\theta)\mu_t$, where $\bar\theta$ is the lesser of 1 and
    $\psi((1 - \sigma)\beta - \sqrt n \varrho\sigma) / ((\lambda_1 + \lambda_2\mu_0)(\kappa\beta)^2)$.

    Here $\gamma_1 = \gamma_2 = 2$, and $\kappa$ is measured on the run. In the list of what $\omega$ depends on, the
    statement has $\gamma_1$ in the term with $\lambda_2$, where its proof has $\gamma_2$.
    """
    for turn, name in enumerate(ALGEBRAIC):
        problem = PlantedProblem.draw(K, seed, 35, kink=bool((int(seed) + turn) % 2))
        history = run(K, name, problem, **PLAIN, **WIDE)
        beta, sigma = history[0].details["beta"], real(WIDE["sigma"])
        inverses = (newton_matrix(K, name, w.x, w.y, w.mu, problem.DF(w.x)) ** -1 for w in history)
        reach, room = beta * max(map(operator_norm, inverses)), (1 - sigma) * beta - sigma * drift(K, name)
        shortest = min(1, real(PSI) * room / ((remainder_constant(name, order(K)) + history[0].mu / 2) * reach**2))
        yield sc.at_most([new.mu / old.mu for old, new in pairwise(history)], 1 - sigma * shortest)
        # The step lengths must not fade as mu does.
        yield sc.big_o([1 / w.details["theta"] for w in history[1:]], [w.mu for w in history[1:]], 0)


@sc.claim(**source("Corollary 3"), **SEEDED, on=ORDER_2, cases=2)
def converges_for_strongly_monotone_maps(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""Under A1 or A2 the iterates stay in $\mathcal N_\beta$, $\mu_t$ falls to 0 and the limit is a solution, for
    every smoothing function, also where strict complementarity fails."""
    problem = PlantedProblem.draw(K, seed, 12, kink=True)
    for name in EVERY:
        history = run(K, name, problem, psi=PSI)
        yield [stays_inside(name, problem.F, history), problem.reaches_solution(history)]
        yield all(new.mu < old.mu for old, new in pairwise(history))


@sc.claim(**source("Corollary 3"), **SEEDED, on=ORDER_2, cases=2)
def converges_from_an_interior_point(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""The same holds under A3 for a monotone $F$, if $\beta\mu_0 < \min[\bar x]$ and $2\beta\mu_0 < \min[F(\bar x)]$.

    $F(x) = I + M(x - I)$ with a skew $M$, which is singular. $\bar x = I$, and the run starts near the path.
    If $F$ has zeros, they form a line of solutions. Along it softplus has a slope of about $e^{-1/\mu}$, which no
    precision resolves, so only the other two functions are run there.
    """
    B, identity = np.random.default_rng(int(seed)).integers(-3, 4, (3, 3)), np.array([1, 0, 1])
    M, q = B - B.T, identity - (B - B.T) @ identity
    has_zeros = np.linalg.matrix_rank(np.column_stack([M, q])) == np.linalg.matrix_rank(M)
    for name in ALGEBRAIC if has_zeros else ("softplus", *ALGEBRAIC):
        # (I, I) is on the path at mu = 1, or for softplus at 1 / log 2.
        options: dict[str, Any] = {"smoothing": name, "beta": "1/3", "mu0": "1.44" if name == "softplus" else 1}
        found = sc.solve(sc.LCP(M, q, K.numeric), identity, method="chen-tseng", digits=12, psi=PSI, **options)
        history = solved(found)
        yield stays_inside(name, lambda x: mpmath.matrix(M.tolist()) * x + mpmath.matrix(q.tolist()), history)
        yield sc.at_most(sc.norm(defined_phi(name, found.x, found.y, 0)), "1e-11")


@sc.claim(**source("Corollary 3"), **SEEDED, on=ORDER_2, cases=2)
def rate_is_independent_of_the_start(K: sc.CertifiedSet, seed: Any) -> Any:
    r"""For strongly monotone affine $F$ and a fixed $\beta$, $\mu_{t+1} \le \omega\mu_t$ with one $\omega < 1$ for
    every start: $1/(1 - \omega)$ stays bounded as the start moves out to $10^{20}$."""
    problem = PlantedProblem.draw(K, seed)
    affine, distances = (
        sc.LCP(problem.M, problem.y - problem.M * problem.x, K.numeric),
        [10**k for k in range(5, 21, 3)],
    )
    for name in ALGEBRAIC:
        slowest = []
        for distance in distances:
            x0, y0 = ([distance * entry for entry in part] for part in problem.start)
            options = {"smoothing": name, "sigma": "3/4", "beta": 100, "mu0": 40 * distance, "max_iterations": 8}
            history = sc.solve(affine, x0, y0=y0, method="chen-tseng", digits=20, **PLAIN, **options).history
            slowest.append(max(old.mu / (old.mu - new.mu) for old, new in pairwise(history)))
        yield sc.big_o(slowest, [fmpq(1, distance) for distance in distances], 0)


@sc.claim(**source("Corollary 3"), examples=[{"x": -9994, "y": -9999, "beta": 10000}], erratum=sc.Erratum(
    "misprint", "step_bound",
    "Corollary 3 survives. The estimate after it needs kappa squared, beta and psi."))  # fmt: skip
def step_bound_as_printed(x: Any, y: Any, beta: Any) -> Any:
    r"""For monotone affine $F$ and $\sigma = \frac12 \beta/(\beta + \sqrt n \varrho)$, every step has
    $\theta_t > 1/(2\lambda_1\kappa)$, as the text after the corollary says.

    The witness is a first step of CHKS with $n = \mu_0 = 1$, $\psi = 0.9$ and $F$ of slope 4 through $(x, y)$.
    The bound is taken at its weakest: $\lambda_1 = 5/\sqrt 2$, and $\kappa = \sqrt{18}$, which holds at every point.
    """

    def phi(x: Any, y: Any, mu: Any) -> arb:
        return (x + y - arb((x - y) ** 2 + 4 * mu**2).sqrt()) / 2

    sc.assume(beta > 0 and abs(phi(x, y, 1)) <= beta)
    c, sigma = (1 + (x - y) / arb((x - y) ** 2 + 4).sqrt()) / 2, beta / (2 * (beta + 1))
    u, length = -phi(x, y, 1) / (1 - c + 4 * c), fmpq(1)
    while abs(phi(x + length * u, y + 4 * length * u, 1 - sigma * length)) > beta * (1 - sigma * length):
        length *= fmpq(9, 10)
    return sc.at_most(1 / (2 * 5 / arb(2).sqrt() * arb(18).sqrt()), length)


@sc.claim(**source("Corollary 3", "proved"),
          rests_on=["short_steps_stay_inside", "derivative_formulas.lipschitz_derivative"],
          scope="every n: the constants of Proposition 1(b) are taken as free numbers")  # fmt: skip
def step_bound() -> sc.Verdict:
    r"""With that $\sigma$, either $\theta_t = 1$ or $\theta_t > \psi/(2\lambda_1\kappa^2\beta)$.

    If $\theta_t < 1$, the step $\theta_t/\psi$ failed, so its remainder was larger than the room.
    """
    failed = lambda1 * (theta / psi) * (kappa * beta) ** 2 > sp.cancel(ROOM.subs(sigma, beta / (2 * (beta + spread))))
    return sc.check(theta > psi / (2 * lambda1 * kappa**2 * beta), assuming=[failed])
