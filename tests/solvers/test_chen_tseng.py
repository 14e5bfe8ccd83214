from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import smoothcheck as sc
from verify.chen_tseng.programs import TABLES

t = sp.Symbol("t")
FUNCTIONS = ["chks", "softplus", "fischer-burmeister", (sp.sqrt(t**2 + 1) + t) / 2]
BLOCKS = sc.Product(sc.PSDCone(2), sc.Orthant(2), sc.PSDCone(3))
# Minimise x_1 + x_2 over [[x_1, 1], [1, 2 x_2]] >= 0 and x >= 0. The optimum is sqrt 2.
SMALL_SDP = sc.SDP([1, 1], [[[[0, -1], [-1, 0]], [0, 0]], [[[1, 0], [0, 0]], [1, 0]], [[[0, 0], [0, 2]], [0, 1]]])
every_function = pytest.mark.parametrize("smoothing", FUNCTIONS, ids=["chks", "softplus", "fb", "own"])


def solve(problem, **options):
    return sc.solve(problem, method="chen-tseng", **options)


def planted(K):
    """A strongly monotone M, q and the solution."""
    rng = np.random.default_rng(0)
    B, z = rng.standard_normal((K.dim, K.dim)), rng.standard_normal(K.dim)
    M, x = B @ B.T / K.dim + B - B.T + np.eye(K.dim), K.project(z)
    return M, x - z - M @ x, x


@every_function
@pytest.mark.parametrize("K", [sc.Orthant(5), sc.PSDCone(4), BLOCKS, sc.Product(sc.Free(2), BLOCKS)], ids=repr)
def test_it_finds_the_planted_solution(K, smoothing):
    M, q, x = planted(K)
    found = solve(sc.LCP(M, q, K), smoothing=smoothing, tol=1e-11)
    assert found.status == "solved"
    assert np.linalg.norm(found.x - x) < 1e-10


@every_function
def test_a_semidefinite_program_to_sixty_digits(smoothing):
    found = solve(SMALL_SDP, smoothing=smoothing, digits=60)
    assert found.status == "solved"
    with mpmath.workdps(80):
        assert abs(found.objective - mpmath.sqrt(2)) < 1e-58


@pytest.mark.parametrize("smoothing", ["chks", "fischer-burmeister"])
@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator])
def test_sparse_matrices_and_operators_give_the_dense_step(form, smoothing):
    K = sc.Product(sc.Free(1), BLOCKS, sc.PSDCone(2))
    M, q, _ = planted(K)
    dense, other = (solve(sc.LCP(each, q, K), smoothing=smoothing) for each in (M, form(M)))
    assert other.status == "solved"
    assert np.allclose(other.history[1].details["newton_step"], dense.history[1].details["newton_step"])


def test_a_large_sparse_problem_stays_sparse():
    n = 20_000
    M = sparse.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    assert solve(sc.LCP(M, np.cos(np.arange(n))), psi="1/2").status == "solved"


@every_function
def test_the_schur_complement_gives_the_step_of_the_whole_system(smoothing):
    problem = TABLES["Table 1"]["ETP"].family(np.random.default_rng(0), 3).sdp()
    a = np.array([[-1, 0, 0, 0, 0, 0, 1, 0, 0], [0, 0, 0, -1, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, -1, 0, 0, 1]])
    M = np.block([[np.zeros((3, 3)), -a], [a.T, np.zeros((9, 9))]])
    x0, y0 = np.random.default_rng(1).standard_normal((2, 12))
    reduced = solve(problem, smoothing=smoothing, x0=x0, y0=y0, max_iterations=1)
    whole = solve(sc.LCP(M, reduced.y - M @ reduced.x, problem.K), smoothing=smoothing, x0=x0, y0=y0, max_iterations=1)
    assert np.allclose(*(run.history[1].details["newton_step"] for run in (reduced, whole)), rtol=0, atol=1e-11)


@pytest.mark.parametrize("smoothing", ["chks", "fischer-burmeister"])
@pytest.mark.parametrize("name", ["random", "Maxcut", "ETP", "ChebyC"])
def test_the_schur_complement_stays_accurate_as_mu_vanishes(name, smoothing):
    assert solve(TABLES["Table 1"][name].instance(0).sdp(), smoothing=smoothing, tol=1e-11).status == "solved"


def test_the_defaults_are_those_of_section_10():
    history = solve(SMALL_SDP).history
    start, phi = history[0], sc.MatrixSmoothing(SMALL_SDP.cone, "fischer-burmeister")
    assert start.x.tolist() == pytest.approx([0, 0, 2, 0, 2, 2, 2])

    def merit(mu):
        return np.linalg.norm([*phi.value(start.x[2:], start.y[2:], mu), 1 - 4, 1 - 6])

    beta = 1.5 * merit(start.mu) / start.mu
    assert start.mu == pytest.approx(merit(0) / 4)
    assert dict(start.details) == pytest.approx({"beta": beta, "sigma": min(0.3, beta / (beta + 4))})
    for old, new in pairwise(history):
        assert ("pure_step" in new.details) == (old.mu < 0.1)
        assert new.newton_steps - old.newton_steps == 1 + (old.mu < 0.1)
        if new.details["alpha"]:
            assert new.mu == pytest.approx(old.mu**1.5)
        else:
            power = np.log(new.mu / old.mu / (1 - start.details["sigma"] * new.details["theta"])) / np.log(0.7)
            assert power == pytest.approx(round(power), abs=1e-9)
    assert history[-1].details["alpha"] == 1


def test_nu_allows_part_of_the_pure_step():
    M, q, _ = planted(BLOCKS)
    found = solve(sc.LCP(M, q, BLOCKS), nu=9, pi=lambda mu: mu**2 / 1000, predict_below=None, shrink=None)
    assert found.status == "solved"
    assert any(0 < w.details["alpha"] < 1 for w in found.history[1:])


def test_a_start_on_the_path_or_at_the_solution():
    assert solve(sc.LCP([[1]], [0]), x0=[1], mu0=1, smoothing="chks").status == "solved"
    assert solve(sc.LCP([[1]], [1])).iterations == 0


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("method", ["chen-tseng", "hien-chua"])
def test_a_generalized_problem(method, digits):
    a, b = sp.symbols("a b")
    problem = sc.GeneralizedCP([a + a**3 - 2, b + 3], [2 * a + b + 4, b + b**3 / 10], sc.Orthant(2))
    found = sc.solve(problem, method=method, digits=digits, x0=[1.2, 0.2, 6, 0.1])
    assert found.status == "solved"
    assert list(map(float, found.x)) == pytest.approx([1, 0, 6, 0], abs=1e-7)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_generalized_problem_on_matrices(form):
    M, q, x = planted(BLOCKS)
    T = np.eye(BLOCKS.dim) + np.eye(BLOCKS.dim, k=1) / 2
    jacobians = (lambda _: form(M @ T), lambda _: form(T))
    found = solve(sc.GeneralizedCP(lambda zeta: M @ T @ zeta + q, lambda zeta: T @ zeta, BLOCKS, jacobians))
    assert np.allclose(found.x, [*np.linalg.solve(T, x), *x], rtol=0, atol=1e-7)


def test_bad_generalized_problems_are_named():
    a, b = sp.symbols("a b")
    for arguments, cause in [
        (([a], 3, sc.Orthant(1)), "G must be a function"),
        (([a], [b], sc.Orthant(1)), "different symbols"),
        (([a], [a], sc.Box([0], [1])), "needs a cone"),
        (([a], [a], sc.Orthant(1), abs), "pair"),
    ]:
        with pytest.raises(sc.InputError, match=cause):
            sc.GeneralizedCP(*arguments)


@pytest.mark.parametrize(
    "problem",
    [sc.LCP([[0]], [-1]), sc.LCP([[1, -1], [-1, 1]], [-1, -1]), sc.SDP([1], [[[1, 1]], [[1, -1]]])],
    ids=["constant", "linear", "program"],
)
@pytest.mark.parametrize("smoothing", FUNCTIONS[:3])
def test_a_problem_without_a_solution_ends_promptly(problem, smoothing):
    found = solve(problem, smoothing=smoothing)
    assert found.status in ("stalled", "singular", "infeasible")
    assert found.iterations < 60


def test_a_run_ends_when_mu_stops_falling(shared):
    found = solve(sc.read(shared / "data" / "sdplib" / "infd1.dat-s"), psi="1/2", smoothing="chks")
    assert found.status == "stalled"
    assert found.iterations < 100


def test_other_endings():
    M, q, _ = planted(BLOCKS)
    assert solve(sc.LCP(M, q, BLOCKS), tol=1e-30).status == "stalled"
    assert solve(sc.LCP(M, q, BLOCKS), time_limit=0).status == "time_limit"
    assert solve(sc.SDP([1, 1], [[[1]], [[1]], [[1]]])).status == "singular"
    broken = sc.VI(lambda x: x - 1 if x[0] == 0 else x * np.nan, sc.Orthant(1), jacobian=lambda _: [[1]])
    assert solve(broken).status == "not_finite"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"psi": 1}, "psi"),
        ({"sigma": 0.99}, "sigma must be below"),
        ({"beta": 0.01}, "outside the neighbourhood"),
        ({"mu0": 0}, "mu0"),
        ({"pi": 1}, "pi must exceed 1"),
        ({"pi": lambda mu: 0}, "must be positive"),
        ({"nu": -1}, "nu"),
        ({"shrink": 2}, "shrink"),
        ({"predict_below": -1}, "predict_below"),
        ({"smoothing": "fb"}, "fischer-burmeister"),
    ],
)
def test_bad_parameters_are_named(options, cause):
    with pytest.raises(sc.InputError, match=cause):
        solve(SMALL_SDP, **options)


def test_other_cones_are_refused():
    with pytest.raises(sc.InputError, match="not SecondOrderCone"):
        solve(sc.LCP(np.eye(3), [1, 2, 3], sc.SecondOrderCone(3)))
