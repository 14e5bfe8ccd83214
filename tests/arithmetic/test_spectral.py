"""Multiprecision decompositions, against spectra that are planted at a much higher precision."""

import numpy as np
import pytest

from smoothcheck.arithmetic.multiprecision import Multiprecision, matmul
from smoothcheck.errors import PrecisionError

SPECTRA = {
    "distinct": lambda k, two: two * k + 1,
    "zero": lambda k, two: 0 * two,
    "all equal": lambda k, two: two,
    "repeated": lambda k, two: two * (k // 3),
    "rank one": lambda k, two: two * (k == 0),
    "split at float64's limit": lambda k, two: k % 2 + k * two**-52,
    "split at the cluster's edge": lambda k, two: 1 + k * two**-14 * (1 + k % 2),
    "nested clusters": lambda k, two: k % 2 + (k // 2 % 2) * two**-40 + (k // 4) * two**-130,
    "graded": lambda k, two: two ** (-25 * k),
    "gently graded": lambda k, two: two ** (-4 * k),
    "huge": lambda k, two: two**5000 * (k + 1),
    "tiny": lambda k, two: two**-5000 * (k // 2),
}


def orthogonal(ar, order, seed):
    B = ar.array(np.random.default_rng(seed).integers(-9, 10, (order, order)).astype(float))
    return ar.solve(ar.eye(order) + B - B.T, ar.eye(order) - B + B.T)


def planted(name, rows, columns, bits, symmetric):
    ar = Multiprecision(2 * bits)
    with ar.active():
        values = np.array([SPECTRA[name](k, ar.number(2)) for k in range(rows)])
        left = orthogonal(ar, rows, 0)
        return np.sort(values), (left * values) @ (left.T if symmetric else orthogonal(ar, columns, 1)[:rows])


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize(("order", "bits"), [(1, 64), (3, 200), (4, 3000), (5, 64), (7, 3000), (12, 250)])
def test_eigh(name, order, bits):
    expected, matrix = planted(name, order, order, bits, symmetric=True)
    ar = Multiprecision(bits)
    with ar.active():
        values, vectors = ar.eigh(ar.array(matrix))
        unit = 2 * order * ar.eps
        assert ar.norm(values - expected) <= unit * ar.norm(expected)
        assert ar.norm((vectors * values) @ vectors.T - matrix) <= unit * ar.norm(expected)
        assert ar.norm(vectors.T @ vectors - ar.eye(order)) <= unit


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize(
    ("rows", "columns", "bits"), [(1, 3, 64), (3, 3, 200), (2, 4, 3000), (6, 6, 1000), (10, 13, 200)]
)
def test_svd(name, rows, columns, bits):
    expected, matrix = planted(name, rows, columns, bits, symmetric=False)
    ar = Multiprecision(bits)
    with ar.active():
        left, values, right = ar.svd(ar.array(matrix))
        unit = 2 * columns * ar.eps
        assert ar.norm(values[::-1] - expected) <= unit * ar.norm(expected)
        assert ar.norm((left * values) @ right - matrix) <= unit * ar.norm(expected)
        assert ar.norm(left.T @ left - ar.eye(rows)) <= unit
        assert ar.norm(right @ right.T - ar.eye(rows)) <= unit


def test_a_diagonal_matrix_is_decomposed_exactly():
    ar = Multiprecision(100)
    with ar.active():
        entries = ar.array([3, "1e-200", 0, -1, 3, "1/3"])
        assert list(ar.eigh(ar.diagonal(entries))[0]) == sorted(entries)
        assert list(ar.svd(ar.diagonal(entries[:4]))[1]) == sorted(abs(entries[:4]), reverse=True)


def test_product_agrees_with_the_plain_one():
    ar, rng = Multiprecision(200), np.random.default_rng(0)
    with ar.active():
        left, right = ar.array(rng.normal(size=(12, 15))) / 3e40, ar.array(rng.normal(size=(15, 11))) / 7
        assert ar.norm(matmul(ar, left, right) - left @ right) <= ar.eps * ar.norm(left) * ar.norm(right)


def test_nan_is_refused():
    ar = Multiprecision(100)
    with ar.active(), pytest.raises(PrecisionError, match="NaN"):
        ar.eigh(ar.array(np.full((2, 2), np.nan)))
