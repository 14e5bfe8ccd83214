from fractions import Fraction

import pytest
import sympy as sp
from sympy import exp, log, sqrt

import smoothcheck as sc

x, y = sp.symbols("x y", real=True)
mu = sp.Symbol("mu", positive=True)
TINY, SPOT = sp.Rational(1, 10**40), sp.Rational(1234567, 10**7)
UNIT = [x >= 0, x <= 1]

TRUE = {
    "identity": (sc.equal((x + y) ** 2, x**2 + 2 * x * y + y**2), [], "identity"),
    "attained polynomial bound": (2 * x * y <= x**2 + y**2, [], "nlsat"),
    "attained radical bound": (2 * mu**2 / sqrt(x**2 + 4 * mu**2) ** 3 <= 1 / (4 * mu), [], "nlsat"),
    "on a box": (sp.atan(x) + exp(x) <= sp.Rational(36, 10), UNIT, "cover"),
    "a root's domain": (sqrt(x) + x >= 0, [], ""),
}


@pytest.mark.parametrize(("relation", "assuming", "method"), TRUE.values(), ids=TRUE)
def test_proved(relation, assuming, method):
    verdict = sc.check(relation, assuming)
    assert verdict.status == "proved"
    assert method in verdict.reason


FALSE = {
    "by 1e-40": (2 * x * y + TINY <= x**2 + y**2, []),
    "by 1e-40, with exp": (exp(x) >= 1 + x + TINY, [x >= -1, x <= 1]),
    "an identity, by 1e-40": (sp.Eq((x + 1) ** 2, x**2 + 2 * x + 1 + TINY), []),
    "in a sliver": ((x - SPOT) ** 2 >= sp.Rational(1, 4 * 10**18), UNIT),
    "in a sliver, with exp": (exp(-(10**18) * (x - SPOT) ** 2) <= sp.S.Half, UNIT),
    "strictly, where attained": (x**2 + y**2 > 2 * x * y, []),
    "only for negative x": (sp.Eq(sqrt(x**2), x), []),
    "a quotient's sign": (1 / x <= 2, [x <= 1]),
    "only where the logarithm is defined": (log(x) >= -5, []),
}


@pytest.mark.parametrize(("relation", "assuming"), FALSE.values(), ids=FALSE)
def test_refuted_by_a_witness_that_sympy_confirms(relation, assuming):
    verdict = sc.check(relation, assuming)
    assert verdict.status == "refuted"
    assert all(isinstance(value, Fraction) for value in verdict.witness.values())
    point = {symbol: sp.Rational(verdict.witness[symbol.name]) for symbol in relation.free_symbols}
    assert relation.subs(point) is sp.false
    assert all(fact.subs(point) is sp.true for fact in assuming)


def test_a_witness_may_be_irrational():
    assert sc.check(sp.Ne(x**2, 2)).witness["x"].poly.all_coeffs() == [1, 0, -2]


@pytest.mark.parametrize("assuming", [[x > 1, x < 0], [x**2 < -1 + y, y < 1], [exp(x) + x**2 < x]])
def test_nothing_is_proved_from_impossible_assumptions(assuming):
    verdict = sc.check(x >= 5, assuming)
    assert verdict.status == "undecided"
    assert "assumptions" in verdict.reason


def test_an_attained_transcendental_bound_is_not_refuted():
    assert sc.check(sp.cosh(x) >= 1 + x**2 / 2).status == "supported"


def test_a_sliver_beyond_any_prover_is_not_called_proved():
    assert sc.check(sp.atan(exp(-(10**18) * (x - SPOT) ** 2)) <= sp.S.Half).status != "proved"


@pytest.mark.parametrize("relation", ["x >= 0", True, x + 1, []])
def test_what_is_not_a_relation_is_refused(relation):
    with pytest.raises(sc.InputError):
        sc.check(relation)


def test_a_verdict_has_no_truth_value():
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(sc.check(x**2 >= -(y**2)))


def test_a_false_implication_does_not_blame_one_of_its_parts():
    assert "left side" not in sc.check(sp.Equivalent(x > 0, x >= 0)).reason
