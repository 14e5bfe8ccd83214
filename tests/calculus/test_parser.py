from contextlib import suppress

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import log, sqrt

import smoothcheck as sc
from smoothcheck.calculus.parser import Parser

t, x, y, x1 = sp.symbols("t x y x1", real=True)
MINUS = "\N{MINUS SIGN}"


def parse(text):
    parser = Parser(text)
    return parser.whole(parser.expression)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (f"{MINUS}ln(t^2 {MINUS} x**2)", -log(t**2 - x**2)),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("x^-1", 1 / x),
        ("x - y - t", x - y - t),
        ("x / y / t", x / (y * t)),
        ("2x y + 3(x + 1)(y + 1)", 2 * x * y + 3 * (x + 1) * (y + 1)),
        ("0.1 + 1e-40", sp.Rational(1, 10) + sp.Rational(1, 10**40)),
        ("x² + x₁·y⁻¹", x**2 + x1 / y),
        ("-ln x - Log y", -log(x) - log(y)),
        ("√(x) + e^x + pi", sqrt(x) + sp.exp(x) + sp.pi),
        ("2|x - |y||", 2 * abs(x - abs(y))),
        ("max(x, 0)", sp.Max(x, 0)),
        ("E + I + lambda + gamma", sum(sp.symbols("E I lambda gamma", real=True))),
    ],
)
def test_text_means_what_people_mean(text, meaning):
    assert sp.expand(parse(text) - meaning) == 0


def test_a_chain_is_several_relations():
    assert Parser("0 < x ≤ 1, y = 2").relations() == [sp.Lt(0, x), x <= 1, sp.Eq(y, 2)]


def test_what_cancels_still_restricts_the_domain():
    parser = Parser("sqrt(x)^2 + y/y")
    assert parser.expression() == x + 1
    assert parser.conditions == [x >= 0, sp.Ne(y, 0)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "found the end"),
        ("ln(x", "column 5: expected '\\)'"),
        ("__import__('os')", "column 1"),
        ("x.real", "column 2"),
        ("open(x)", "open is not one of"),
        ("1/2x", "two ways"),
        ("1/0", "not defined"),
        ("ln(-1)", "not defined"),
        ("9^9^9", "limit of 1000"),
        ("((x^99)^99)^99", "limit of 1000"),
        ("(9^999)^999", "limit of 10000 bits"),
        ("exp(1e300 ln(9))", "limit of 1000"),
        ("1e999999999", "exponent"),
        ("(" * 50 + "x" + ")" * 50, "nesting"),
        ("-" * 50 + "x", "nesting"),
        ("x+" * 1000 + "x", "limit is 2000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(sc.InputError, match=cause):
        parse(text)


EXPRESSIONS = st.recursive(
    st.sampled_from([t, x, y, sp.Integer(2), sp.Rational(-3, 7)]),
    lambda parts: (
        st.builds(sp.Add, parts, parts) | st.builds(sp.Mul, parts, parts) | parts.map(lambda e: log(1 + e**2) ** 3)
    ),
    max_leaves=6,
)


@given(EXPRESSIONS)
def test_printed_expressions_read_back(expression):
    assert sp.expand(parse(str(expression)) - expression) == 0


@given(
    st.lists(st.sampled_from([*"x20.+-*/^()|,e²", "ln", "sqrt", "max", "asin", " "]), max_size=12).map("".join)
    | st.text()
)
def test_any_text_is_read_or_refused(text):
    with suppress(sc.InputError):
        assert not parse(text).has(sp.nan, sp.zoo, sp.I)
