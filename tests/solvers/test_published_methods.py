"""What the four methods of Chua and Hien's papers owe a caller."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import smoothcheck as sc

NORMAL_MAP = ["chen-qi-sun", "qi-sun"]
METHODS = ["hien-chua", "hayashi-yamashita-fukushima", *NORMAL_MAP]
SETS = [
    sc.Orthant(4),
    sc.Box([0, -1], [1, 2]),
    sc.SecondOrderCone(3),
    sc.PSDCone(2),
    sc.InfinityNormCone(2),
    sc.OperatorNormCone(2, 2),
    sc.NuclearNormCone(2, 2),
    sc.Polyhedron([[1, 0], [0, 1], [-1, -2]], [0, 0, -4]),
    sc.Product(sc.Free(1), sc.SecondOrderCone(3)),
]
every_method = pytest.mark.parametrize("method", METHODS)


def planted(K, digits=None):
    """A strongly monotone, unsymmetric problem and its solution."""
    rng = np.random.default_rng(K.dim)
    B, z = rng.integers(-3, 4, (K.dim, K.dim)), np.array([1, -2, 3, 5, -1][: K.dim])
    M, x = B @ B.T + B - B.T + np.eye(K.dim, dtype=int), K.project(z, digits)
    if digits:
        M, z = mpmath.matrix(M.tolist()), mpmath.matrix(z.tolist())
    return M, x - z - M @ x, x


@every_method
@pytest.mark.parametrize("K", SETS, ids=lambda K: type(K).__name__)
def test_finds_the_planted_solution_in_float64_and_to_60_digits(K, method):
    M, q, x = planted(K)
    found = sc.solve(sc.LCP(M, q, K), method=method, tol=1e-11)
    assert found.status == "solved"
    assert np.linalg.norm(found.x - x) < 1e-9
    with mpmath.workdps(80):
        M, q, x = planted(K, 80)
        assert mpmath.norm(sc.solve(sc.LCP(M, q, K), method=method, digits=60).x - x) < 1e-58


@every_method
def test_solves_on_a_set_whose_barrier_parameter_is_unknown(method):
    x, y = sp.symbols("x y")
    K = sc.BarrierSet(-sp.log(y - x**2), [x, y], [0, 1])
    found = sc.solve(sc.LCP(np.eye(2), [-3, 0], K), method=method)
    assert found.status == "solved"
    assert found.x == pytest.approx([1, 1], abs=1e-7)


@every_method
@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator])
def test_sparse_matrices_and_operators_give_the_same_solution(method, form):
    M, q, x = planted(sc.Orthant(4))
    assert sc.solve(sc.LCP(form(M.astype(float)), q), method=method).x == pytest.approx(x, abs=1e-7)


@every_method
def test_a_sparse_problem_too_large_to_factorise_is_solved(method):
    n = 6000
    M = sparse.diags_array([-1.0, 3.0, -0.5], offsets=[-1, 0, 1], shape=(n, n))
    assert sc.solve(sc.LCP(M, np.cos(np.arange(n))), method=method).status == "solved"


@every_method
def test_a_start_at_the_solution_takes_no_step(method):
    found = sc.solve(sc.LCP([[2]], [-2]), [1], method=method)
    assert (found.status, found.newton_steps) == ("solved", 0)


@every_method
@pytest.mark.parametrize(("M", "q", "tol"), [([[0]], [-1], None), ([[-1]], [-1], None), ([[3]], [-1], 1e-30)])
def test_hopeless_runs_end_promptly_and_unsolved(method, M, q, tol):
    found = sc.solve(sc.LCP(M, q), method=method, tol=tol)
    assert found.status in ("stalled", "singular", "iteration_limit")
    assert found.newton_steps <= 1000
    assert np.isfinite(found.x).all()


@every_method
def test_a_map_that_is_defined_only_at_the_start_is_reported(method):
    problem = sc.VI(lambda x: x - 5 if x[0] == 1 else x * np.nan, sc.Orthant(1), jacobian=lambda x: [[1]])
    assert sc.solve(problem, [1], method=method).status == "not_finite"


@pytest.mark.parametrize("method", NORMAL_MAP)
def test_the_normal_map_evaluates_f_inside_the_set_only(method):
    seen = []

    def F(x):
        seen.append(x.min())
        return np.log1p(x) + np.array([3, -1])

    found = sc.solve(sc.VI(F, sc.Orthant(2), jacobian=lambda x: np.diag(1 / (1 + x))), [9, 9], method=method)
    assert found.x == pytest.approx([0, np.e - 1], abs=1e-7)
    assert min(seen) >= 0


@pytest.mark.parametrize(
    ("method", "parameters", "cause"),
    [
        ("hien-chua", {"sigma": 0.9, "theta1": 0.1}, "sigma"),
        ("hien-chua", {"beta": 1}, "beta"),
        ("hayashi-yamashita-fukushima", {"sigma": 0.5}, "sigma"),
        ("hayashi-yamashita-fukushima", {"eta_bar": 0.3}, "eta_bar must not exceed eta"),
        ("hayashi-yamashita-fukushima", {"kappa": 0}, "kappa"),
        ("hayashi-yamashita-fukushima", {"max_steps": 0}, "max_steps"),
        ("chen-qi-sun", {"rho": 0.9, "sigma": 0.1}, "sigma"),
        ("chen-qi-sun", {"L": -1}, "L must"),
        ("qi-sun", {"rho2": 2}, "rho2"),
        ("qi-sun", {"mu0": float("nan")}, "mu0"),
    ],
)
def test_parameters_outside_the_papers_ranges_are_refused(method, parameters, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.solve(sc.LCP(np.eye(2), [-1, 1]), method=method, **parameters)


def test_max_steps_bounds_an_iteration():
    M, q, _ = planted(sc.Orthant(4))
    found = sc.solve(sc.LCP(M, q), method="hayashi-yamashita-fukushima", beta=1e-12, max_steps=2)
    assert (found.status, found.newton_steps) == ("iteration_limit", 2)


def test_hien_chua_is_matrix_free_and_stops_krylov_at_its_forcing_terms():
    n, products = 6000, []
    M = sparse.diags_array([-1.0, 3.0, -0.5], offsets=[-1, 0, 1], shape=(n, n))
    operator = LinearOperator((n, n), lambda v: products.append(1) or M @ v, dtype=float)
    found = sc.solve(sc.LCP(operator, np.cos(np.arange(n))), method="hien-chua", theta1=0.2, theta2=0.3)
    assert found.status == "solved"
    assert len(products) < n / 10
    first, steps = found.history[1].details, [w.details for w in found.history[1:]]
    assert 0.01 < first["centring_error"] <= 0.2
    assert all(step.get("centring_error", 0) <= 0.2 and step["newton_error"] <= 0.3 for step in steps)


def test_chen_qi_sun_makes_up_for_a_bound_that_is_too_small():
    found = sc.solve(sc.LCP([[1000]], [-1]), [0], y0=[0], method="chen-qi-sun", L="1/1000")
    # At z = 0, H - G is 999 mu, and |G| is 1.
    assert 1 / 8 < 999 * found.history[0].mu <= 1 / 4
    assert found.status == "solved"


def test_qi_sun_falls_back_where_the_jacobian_is_singular():
    # At z = 0 the Jacobian is (M + I) / 2.
    found = sc.solve(sc.LCP([[-1, 0], [0, 1]], [1, -1]), [0, 0], y0=[0, 0], method="qi-sun", mu0=1)
    assert found.history[1].details["fallbacks"] >= 1
    assert found.history[1].details["merits"][1] < found.history[1].details["merits"][0]


def test_qi_sun_asks_for_the_transpose_that_an_operator_lacks():
    operator = LinearOperator((2, 2), lambda v: 2 * v, dtype=float)
    with pytest.raises(sc.InputError, match="rmatvec"):
        sc.solve(sc.LCP(operator, [-9, 1]), method="qi-sun", rho1=1e9)
