"""The automatic method finds planted and known solutions, whatever the set, the scaling and the form of M."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import smoothcheck as sc
from benchmarks import families

SETS = [
    sc.Orthant(9),
    sc.Box([-1, 0, "-inf", "-inf"], [1, "inf", 2, "inf"]),
    sc.SecondOrderCone(5),
    sc.PSDCone(3),
    sc.HermitianPSDCone(2),
    sc.InfinityNormCone(4),
    sc.OneNormCone(4),
    sc.OperatorNormCone(2, 3),
    sc.NuclearNormCone(3, 2),
    sc.Polyhedron([[1, 0], [0, 1], [-1, -1]], [0, 0, -1]),
    sc.ExponentialCone(),
    sc.PowerCone(["1/3", "2/3"], 1),
    sc.Product(sc.Free(2), sc.SecondOrderCone(3), sc.Orthant(2)),
]


def plant(K, M, rng):
    """q, and the x that solves the problem of M and q."""
    z = rng.standard_normal(K.dim) + 0.5
    z[0] = abs(z[0])
    x = K.project(z)
    return x - z - M @ x, x


def residual(M, q, K, x):
    return np.linalg.norm(x - K.project(x - M @ x - q))


def strongly_monotone(rng, n):
    B = rng.standard_normal((n, n))
    return B @ B.T / n + B - B.T + np.eye(n)


@pytest.mark.parametrize("K", SETS, ids=lambda K: K._label())
def test_finds_the_planted_solution_on_every_kind_of_set(K):
    rng = np.random.default_rng(1)
    M = strongly_monotone(rng, K.dim)
    q, x = plant(K, M, rng)
    solution = sc.solve(sc.LCP(M, q, K))
    assert solution.status == "solved"
    assert 0 < solution.newton_steps <= 15
    assert solution.x == pytest.approx(x, abs=1e-7)
    assert solution.y == pytest.approx(M @ solution.x + q, abs=1e-13)
    assert solution.residual == pytest.approx(residual(M, q, K, solution.x), abs=1e-13)


@pytest.mark.parametrize("K", [SETS[0], SETS[3], SETS[7], SETS[8]], ids=repr)
def test_solves_to_sixty_digits_and_leaves_mpmath_alone(K):
    rng, before = np.random.default_rng(2), mpmath.mp.prec
    M = strongly_monotone(rng, K.dim)
    q = plant(K, M, rng)[0]
    solution = sc.solve(sc.LCP(M, q, K), digits=60)
    assert (solution.status, mpmath.mp.prec) == ("solved", before)
    with mpmath.workdps(90):
        z = solution.x - mpmath.matrix(M.tolist()) * solution.x - mpmath.matrix(q.tolist())
        assert mpmath.norm(solution.x - K.project(z, digits=80)) <= mpmath.mpf(10) ** -60


def test_exact_data_is_not_rounded():
    solution = sc.solve(sc.LCP([["3e400"]], ["-1e400"]), digits=20, tol="1e-20")
    with mpmath.workdps(40):
        assert abs(solution.x[0] - mpmath.mpf(1) / 3) < 1e-20


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("both_sides", [False, True])
def test_badly_scaled_rows_and_columns_cost_few_steps(seed, both_sides):
    rng, K = np.random.default_rng(seed), sc.Orthant(20)
    M, rows = strongly_monotone(rng, 20), 10 ** rng.uniform(-3, 3, 20)
    (q, x), columns = plant(K, M, rng), rows if both_sides else 1
    solution = sc.solve(sc.LCP(rows[:, None] * M * columns, rows * q))
    assert solution.status == "solved"
    assert solution.newton_steps <= 20
    assert solution.x * columns == pytest.approx(x, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["skew", "low rank", "free and singular", "not monotone"])
def test_problems_without_a_unique_solution(kind, seed):
    rng = np.random.default_rng(seed)
    B, K = rng.standard_normal((8, 8)), sc.Free(8) if "free" in kind else sc.Orthant(8)
    M = {"skew": B - B.T, "not monotone": B}.get(kind, B[:, :2] @ B[:, :2].T)
    q = plant(K, M, rng)[0]
    solution = sc.solve(sc.LCP(M, q, K))
    assert solution.status == "solved"
    assert residual(M, q, K, solution.x) <= 1e-8


@pytest.mark.parametrize("family", [families.murty, families.fathi])
def test_problems_that_take_pivoting_exponentially_long(family):
    assert sc.solve(sc.LCP(*family(64))).x == pytest.approx(np.eye(64)[0], abs=1e-7)


@pytest.mark.parametrize("start", [0, 1, -5, 100])
def test_kojima_shindo(start):
    solution = sc.solve(sc.VI(families.kojima_shindo, sc.Orthant(4)), [start] * 4)
    assert solution.status == "solved"
    assert min(np.linalg.norm(solution.x - x) for x in ([1, 0, 3, 0], [6**0.5 / 2, 0, 0, 0.5])) < 1e-6


def test_the_program_of_hayashi_yamashita_and_fukushima():
    K = sc.Product(sc.SecondOrderCone(3), sc.SecondOrderCone(2))
    solution = sc.solve(sc.VI(families.hayashi_yamashita_fukushima, K))
    assert solution.x[:3] == pytest.approx([0.23240248, -0.07307928, 0.22061354], abs=2e-8)


@pytest.mark.parametrize("symbolic", [False, True])
def test_a_nonlinear_map_to_fifty_digits(symbolic):
    a, b = sp.symbols("a b")
    F = [sp.exp(a) - 2 + b, b + 1] if symbolic else lambda x: [mpmath.exp(x[0]) - 2 + x[1], x[1] + 1]
    solution = sc.solve(sc.VI(F, sc.Orthant(2)), digits=50)
    with mpmath.workdps(70):
        assert mpmath.norm(solution.x - mpmath.matrix([mpmath.log(2), 0])) < 1e-49


@pytest.mark.parametrize(
    ("F", "start", "answer"),
    [(lambda x: np.exp(x) - 2, 50, np.log(2)), (lambda x: np.log(x) + 5, 3, np.exp(-5)), (lambda x: x**3 - 8, 0, 2)],
    ids=["the scale changes", "steps leave the domain", "the Jacobian starts at 0"],
)
def test_awkward_scalar_maps(F, start, answer):
    assert sc.solve(sc.VI(F, sc.Orthant(1)), [start]).x[0] == pytest.approx(answer, abs=1e-8)


@pytest.mark.parametrize("cone", [sc.OperatorNormCone, sc.NuclearNormCone])
@pytest.mark.parametrize("rank", [30, 150, 270])
def test_the_dense_family_takes_few_steps_and_factorisations(cone, rank):
    K = cone(15, 20)
    M, q = families.dense_cone_problem(K, rank)
    solution = sc.solve(sc.LCP(M, q, K), tol=1e-7)
    work = solution.history[-1].details
    assert residual(M, q, K, solution.x) <= 1e-7
    assert solution.newton_steps <= 18
    assert work["factorisations"] <= 4
    assert work["krylov_steps"] <= 450


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array, sparse.coo_matrix, aslinearoperator])
@pytest.mark.parametrize("skew", [0, 3])
def test_every_form_of_a_large_matrix_gives_the_same_solution(form, skew):
    rng, K = np.random.default_rng(3), sc.Product(sc.Orthant(150), *[sc.SecondOrderCone(3), sc.PSDCone(2)] * 15)
    B = rng.standard_normal((K.dim, K.dim)) * (rng.random((K.dim, K.dim)) < 0.01)
    M = B @ B.T + skew * (B - B.T) + np.eye(K.dim) / 100
    q, x = plant(K, M, rng)
    assert sc.solve(sc.LCP(form(M), q, K)).x == pytest.approx(x, abs=1e-5)


def test_an_operator_too_large_to_factorise():
    K = sc.OperatorNormCone(60, 100)
    M, q = families.operator_cone_problem(K)
    solution = sc.solve(sc.LCP(M, q, K), tol=1e-6)
    assert residual(M, q, K, solution.x) <= 1e-6
    assert solution.history[-1].details["factorisations"] == 0


def test_a_sparse_problem_too_stiff_for_krylov_steps_is_factorised():
    n = 3000
    M = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    x = np.maximum(np.sin(np.linspace(0, 9, n)), 0)
    solution = sc.solve(sc.LCP(M, (x == 0) * 1e-4 - M @ x), tol=1e-12)
    assert solution.history[-1].details["factorisations"] > 0
    assert solution.x == pytest.approx(x, abs=1e-7)


def test_the_obstacle_problem():
    M, q = families.obstacle_problem(40)
    x = sc.solve(sc.LCP(M, q)).x
    assert np.abs(np.minimum(x, M @ x + q)).max() <= 1e-8
    assert 0.05 < np.mean(x < 1e-8) < 0.9


@pytest.mark.parametrize("name", ["CPS_1", "CPS_2", "CPS_4", "enum_fails", "exp_murty", "mmc"])
def test_siconos_problems(shared, name):
    M, q = families.siconos_problem(shared / "data" / "lcp" / f"lcp_{name}.dat")
    x = sc.solve(sc.LCP(M, q)).x
    assert np.linalg.norm(np.minimum(x, M @ x + q)) <= 1e-8
