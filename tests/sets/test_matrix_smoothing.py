import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import linalg

import smoothcheck as sc

t = sp.Symbol("t")
OWN = (sp.sqrt(t**2 + 1) + t) / 4 + sp.log(sp.exp(t) + 1) / 2
FUNCTIONS = ["chks", "softplus", "fischer-burmeister", OWN]
BLOCKS = sc.Product(sc.PSDCone(2), sc.Orthant(2), sc.Product(sc.PSDCone(3), sc.PSDCone(2)))
ORDERS = [2, 1, 1, 3, 2]
X, Y, U, V = np.random.default_rng(0).integers(-16, 17, (4, BLOCKS.dim)) / 8
every_function = pytest.mark.parametrize("function", FUNCTIONS, ids=["chks", "softplus", "fb", "own"])


def matrix(x):
    entries, blocks = iter(x), []
    for n in ORDERS:
        block = np.zeros((n, n))
        for i, j in zip(*np.triu_indices(n), strict=True):
            block[i, j] = block[j, i] = next(entries) / (1 if i == j else np.sqrt(2))
        blocks.append(block)
    return linalg.block_diag(*blocks)


def floats(values):
    return np.array(values.tolist(), dtype=float).squeeze()


def by_definition(function, x, y, mu):
    a, identity = (x - y) / mu, np.eye(len(x))
    if function == "fischer-burmeister":
        return x + y - linalg.sqrtm(x @ x + y @ y + 2 * mu**2 * identity)
    if function == "chks":
        return x - mu * (linalg.sqrtm(a @ a + 4 * identity) + a) / 2
    softplus = linalg.logm(linalg.expm(a) + identity)
    return x - mu * (softplus if function == "softplus" else (linalg.sqrtm(a @ a + identity) + a) / 4 + softplus / 2)


@every_function
@pytest.mark.parametrize("digits", [None, 30])
def test_the_value_is_the_matrix_function_of_the_definition(function, digits):
    value = sc.MatrixSmoothing(BLOCKS, function).value(X, Y, 2, digits)
    assert np.allclose(matrix(floats(value)), by_definition(function, matrix(X), matrix(Y), 2), rtol=0, atol=1e-13)


@every_function
@pytest.mark.parametrize("mu", [1, 2.0**-70])
@pytest.mark.parametrize(("x", "y"), [(X, Y), (X, X), (0 * X, 0 * X), (X, X - BLOCKS._interior_point())])
def test_the_derivative_is_the_limit_of_differences(function, mu, x, y):
    phi = sc.MatrixSmoothing(BLOCKS, function)
    with mpmath.workdps(120):
        step, (x, y, u, v) = mpmath.mpf(2) ** -170, map(mpmath.matrix, (x, y, U, V))
        ahead, behind = (phi.value(x + s * u, y + s * v, mu, 100) for s in (step, -step))
        assert mpmath.norm((ahead - behind) / (2 * step) - phi.derivative(x, y, mu, U, V, 50)) < 1e-48


@every_function
@pytest.mark.parametrize("mu", [1e3, 1, 1e-9, 1e-30, "1e-400"])
@pytest.mark.parametrize("gap", [0, 1e-15, 1e-8, 1, 1e4])
def test_float64_is_accurate_at_close_eigenvalues_and_tiny_mu(function, mu, gap):
    phi, size = sc.MatrixSmoothing(sc.PSDCone(2), function), max(float(mu), 1e-30)
    x, y = [size, 0, size * (1 + gap)], [0, 0, 0]
    assert np.allclose(phi.jacobian(x, y, mu), floats(phi.jacobian(x, y, mu, 20)), rtol=0, atol=1e-14)
    assert np.allclose(phi.value(x, y, mu), floats(phi.value(x, y, mu, 20)), rtol=0, atol=1e-15 * x[2])


@every_function
def test_the_jacobian_holds_both_partial_derivatives(function):
    phi = sc.MatrixSmoothing(BLOCKS, function)
    assert np.allclose(phi.jacobian(X, Y, 0.1) @ [*U, *V], phi.derivative(X, Y, 0.1, U, V), rtol=0, atol=1e-13)


@every_function
def test_the_limit_vanishes_on_complementary_pairs_only(function):
    phi, x = sc.MatrixSmoothing(BLOCKS, function), BLOCKS.project(X)
    assert np.linalg.norm(phi.value(x, x - X, 0)) < 1e-14
    assert np.linalg.norm(phi.value(x, x, 0)) > 1


def test_fischer_burmeister_keeps_small_eigenvalues_beside_large_ones():
    phi, x = sc.MatrixSmoothing(sc.PSDCone(2), "fischer-burmeister"), [1, np.sqrt(2) * (1 - 1e-9), 1]
    assert np.linalg.norm(phi.value(x, [0, 0, 0], 0)) < 1e-14


def test_a_typed_softplus_neither_overflows_nor_cancels():
    typed, named = (sc.MatrixSmoothing(BLOCKS, g) for g in (sp.log(1 + sp.exp(t)), "softplus"))
    assert np.allclose(typed.jacobian(X, Y, 1e-25), named.jacobian(X, Y, 1e-25), rtol=0, atol=1e-15)


@pytest.mark.parametrize("function", ["softplus", sp.log(1 + sp.exp(t))])
@pytest.mark.parametrize("mu", ["1e-8", "1e-30"])
def test_an_exponentially_small_tail_is_kept_until_it_is_negligible(function, mu):
    phi = sc.MatrixSmoothing(sc.Orthant(1), function)
    assert phi.value([0], [1], "1/100", 20)[0] == pytest.approx(-np.exp(-100) / 100, rel=1e-14, abs=0)
    assert phi.value([0], [1], mu, 20)[0] == 0
    assert phi.jacobian([0], [1], mu, 20).tolist() == [[1, 0]]


def test_constants():
    phis = [sc.MatrixSmoothing(BLOCKS, function) for function in FUNCTIONS]
    assert [phi.rho() for phi in phis] == pytest.approx([1, np.log(2), np.sqrt(2), 1 / 4 + np.log(2) / 2])
    assert phis[0].order == 9


def test_on_a_free_factor_the_value_is_y():
    phi = sc.MatrixSmoothing(sc.Product(sc.Free(1), sc.Orthant(1)))
    assert phi.value([5, 0], [7, 0], 1).tolist() == [7, -1]
    assert phi.jacobian([5, 0], [7, 0], 1).tolist() == [[0, 0, 1, 0], [0, 0.5, 0, 0.5]]


def test_the_callers_precision_is_left_alone():
    before = mpmath.mp.prec, flint.ctx.prec
    sc.MatrixSmoothing(BLOCKS, OWN).value(X, Y, 1, 40)
    assert (mpmath.mp.prec, flint.ctx.prec) == before


@pytest.mark.parametrize(
    ("K", "function", "cause"),
    [
        (sc.SecondOrderCone(3), "chks", "not SecondOrderCone"),
        (3, "chks", "not 3"),
        (sc.Free(2), "chks", "at least one"),
        (BLOCKS, "log(1 + exp(t))", "SymPy expression"),
        (BLOCKS, np.exp, "SymPy expression"),
        (BLOCKS, t * sp.Symbol("s"), "one variable"),
        (BLOCKS, sp.exp(t), "slope"),
        (BLOCKS, sp.log(t), "defined"),
        (BLOCKS, t - OWN, "convex"),
        (BLOCKS, OWN + sp.Rational(1, 1000), "both ends"),
        (BLOCKS, OWN / 2, "both ends"),
    ],
)
def test_bad_arguments_are_named(K, function, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.MatrixSmoothing(K, function)


def test_bad_points_are_named():
    phi = sc.MatrixSmoothing(BLOCKS)
    with pytest.raises(sc.InputError, match="y must be a flat vector"):
        phi.value(X, [1], 1)
    with pytest.raises(sc.InputError, match="negative"):
        phi.value(X, Y, -1)
    with pytest.raises(sc.InputError, match="mu > 0"):
        phi.jacobian(X, Y, 0)
