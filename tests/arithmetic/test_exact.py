"""Numbers are read without rounding, and linear algebra on them is exact."""

from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import scipy.optimize
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from smoothcheck import InputError
from smoothcheck.arithmetic import rational_algebra
from smoothcheck.arithmetic.exact import exact_array, exact_vector, literal, rational, rationals, to_mpf


@pytest.mark.parametrize(
    "value",
    [-0.375, "-3/8", "\N{MINUS SIGN}375e-3", Fraction(-3, 8), Decimal("-0.375"), np.float32(-0.375),
     mpmath.mpf(-0.375), gmpy2.mpfr(-0.375), sp.Rational(-3, 8), sp.Float(-0.375), flint.arb(-0.375)],
    ids=lambda value: type(value).__name__,
)  # fmt: skip
def test_every_kind_of_number_is_read(value):
    assert rational(value) == flint.fmpq(-3, 8)


def test_nothing_is_rounded_on_the_way_in():
    assert rational(0.1) == flint.fmpq(*(0.1).as_integer_ratio()) != rational("0.1")
    assert rational(exact_array(np.array([2**53 + 1]), "x")[0]) == 2**53 + 1
    assert rational(to_mpf(flint.fmpq(2**200 + 1), 300)) == 2**200 + 1


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, float("nan")], r"z\[1\] must be finite"),
        (["1", mpmath.inf], "finite"),
        (["1/0", 1], "finite number"),
        (["1e999999999", 1], "exponent"),
        ([1j, 1], "real"),
        ([None, 1], "real"),
        ([flint.arb(1, 1), 1], "ball"),
        ([[1, 2], [3]], "differ in length"),
        ([1, 2, 3], "length 2"),
    ],
)
def test_refusals_name_the_cause(values, cause):
    with pytest.raises(InputError, match=cause):
        exact_vector(values, 2, "z")


@given(st.lists(st.fractions(), min_size=1, max_size=4))
def test_literals_read_back(values):
    assert list(rationals(exact_array(literal(values), "x"))) == list(map(rational, values))


integer_matrices = st.lists(st.lists(st.integers(-3, 3), min_size=4, max_size=4), min_size=1, max_size=5).map(np.array)


@given(integer_matrices)
def test_the_null_projector(matrix):
    projector = rational_algebra.null_projector(rationals(matrix))
    assert not np.any(rationals(matrix) @ projector)
    assert np.array_equal(projector @ projector.T, projector)
    assert np.trace(projector) == 4 - np.linalg.matrix_rank(matrix)


@given(integer_matrices)
def test_nonnegative_least_squares_meets_its_optimality_conditions(data):
    matrix, target = rationals(data[:, 1:]), rationals(data[:, 0])
    weights = rational_algebra.nonnegative_least_squares(matrix, target)
    slopes = matrix.T @ (matrix @ weights - target)
    assert min(*weights, *slopes) >= 0
    assert weights @ slopes == 0


@given(integer_matrices)
def test_least_distance_finds_a_point_exactly_if_there_is_one(data):
    point = rational_algebra.least_distance(rationals(data[:, 2:]), rationals(data[:, 0]))
    feasible = scipy.optimize.linprog([0, 0], -data[:, 2:], -data[:, 0], bounds=(None, None)).success
    assert (point is not None) == feasible
    assert point is None or np.all(rationals(data[:, 2:]) @ point >= rationals(data[:, 0]))
