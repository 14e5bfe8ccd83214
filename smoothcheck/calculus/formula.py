"""Real formulas: sign conditions joined by "and" and "or", and their certified truth at a point."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import flint
import numpy as np
import sympy as sp

from ..arithmetic.balls import Balls
from ..arithmetic.exact import rational
from ..errors import InputError
from .compile import Compiled, read_expression
from .identity import is_identically_zero

Point = Sequence[sp.Expr]
"""Exact values of the variables: rationals, or rational multiples of a real `CRootOf`."""
Truth = bool | None
"""None means that it could not be decided."""

_SIGNS = {">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}}
_ALL_SIGNS = frozenset({-1, 0, 1})


@dataclass(frozen=True)
class Atom:
    """The sign of an expression is one of these."""

    expression: sp.Expr
    signs: frozenset[int]
    variables: tuple[sp.Symbol, ...]

    @cached_property
    def compiled(self) -> Compiled:
        return Compiled(self.expression, self.variables)

    def given(self, value: flint.arb) -> Truth:
        """Its truth, given a ball that holds the expression."""
        possible = {-1: not value >= 0, 0: not (value > 0 or value < 0), 1: not value <= 0}
        signs = {sign for sign, may in possible.items() if may}
        if not value.is_finite():
            return None
        return True if signs <= self.signs else False if not signs & self.signs else None

    def at(self, point: Point) -> Truth:
        for bits in (256, 2048):
            if (truth := self.given(value := self.enclose(point, bits))) is not None:
                return truth
        exact = self.expression.xreplace(dict(zip(self.variables, point, strict=True)))
        return 0 in self.signs if _is_zero(exact, value) else None

    def enclose(self, point: Point, bits: int) -> flint.arb:
        ar = Balls(bits)
        with ar.active():
            return self.compiled(ar, np.array([_enclose_number(ar, value) for value in point]))


@dataclass(frozen=True)
class Junction:
    every: bool
    """True for "and", false for "or"."""
    parts: tuple["Formula", ...]


Formula = Atom | Junction


def conjunction(*parts: Formula) -> Junction:
    return Junction(True, parts)


def conjuncts(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, Junction) and formula.every:
        for part in formula.parts:
            yield from conjuncts(part)
    else:
        yield formula


def atoms(formula: Formula) -> Iterator[Atom]:
    if isinstance(formula, Atom):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms(part)


def negate(formula: Formula) -> Formula:
    if isinstance(formula, Atom):
        return Atom(formula.expression, _ALL_SIGNS - formula.signs, formula.variables)
    return Junction(not formula.every, tuple(map(negate, formula.parts)))


def evaluate(formula: Formula, decide: Callable[[Atom], Truth]) -> Truth:
    if isinstance(formula, Atom):
        return decide(formula)
    result: Truth = formula.every
    for part in formula.parts:
        truth = evaluate(part, decide)
        if truth is None:
            result = None
        elif truth != formula.every:
            return truth
    return result


def truth_at(formula: Formula, point: Point) -> Truth:
    return evaluate(formula, lambda atom: atom.at(point))


def read_formula(relation: Any, real: dict[sp.Symbol, sp.Symbol]) -> Formula:
    """Translate a SymPy relation, writing each symbol as its plain real counterpart."""
    if relation in (sp.true, sp.false):
        return Junction(bool(relation), ())
    if isinstance(relation, sp.Rel):
        difference = read_expression(relation.lhs, "a side") - read_expression(relation.rhs, "a side")
        expression = difference.xreplace(real).replace(lambda e: isinstance(e, sp.Max | sp.Min), _with_abs)
        return Atom(expression, frozenset(_SIGNS[relation.rel_op]), tuple(real.values()))
    parts = tuple(read_formula(part, real) for part in relation.args)
    if isinstance(relation, sp.And | sp.Or):
        return Junction(isinstance(relation, sp.And), parts)
    if isinstance(relation, sp.Not):
        return negate(parts[0])
    if isinstance(relation, sp.Implies):
        return Junction(False, (negate(parts[0]), parts[1]))
    if isinstance(relation, sp.Equivalent):
        return Junction(False, (conjunction(*parts), conjunction(*map(negate, parts))))
    raise InputError(f"{relation} is not a relation; use <, <=, Eq and Ne, joined by &, |, ~ and >>")


def _with_abs(extremum: sp.Expr) -> sp.Expr:
    return extremum.rewrite(sp.Abs)


def _enclose_number(ar: Balls, value: sp.Expr) -> flint.arb:
    if value.is_Rational:
        return ar.number(rational(value))
    factor, root = value.as_coeff_Mul()
    polynomial = flint.fmpz_poly([int(c) for c in reversed(root.poly.all_coeffs())])
    real_roots = [zero.real for zero, _ in polynomial.complex_roots() if zero.imag.is_zero()]
    return rational(factor) * real_roots[root.index]


def _is_zero(number: sp.Expr, enclosure: flint.arb) -> bool:
    if number.is_Rational or not enclosure.is_finite():
        return bool(number == 0)
    if is_identically_zero(number):
        return True
    try:
        return bool(number.count_ops() < 60 and sp.minimal_polynomial(number, polys=True).is_monomial)
    except (sp.polys.polyerrors.BasePolynomialError, NotImplementedError):
        return False
