"""Deciding whether an expression is identically zero, by exact polynomial arithmetic.

Symbols, roots and other functions become the generators of a polynomial ring. A root r of degree q is then
eliminated with r^q = its radicand. If the numerator that remains is zero, the expression vanishes wherever it
is defined. The converse fails where generators are related in other ways, as sin and cos are.
"""

import math
from typing import Any

import flint
import sympy as sp

_Quotient = tuple[Any, Any]
_LONGEST_SIMPLIFIED = 80


def is_identically_zero(expression: sp.Expr) -> bool:
    bases: dict[sp.Expr, sp.Dummy] = {}

    def as_powers(argument: sp.Expr) -> sp.Expr:
        """exp(2 a + b) as A^2 B, so that exponentials share generators."""
        terms = (term.as_coeff_Mul() for term in sp.Add.make_args(argument.expand()))
        return sp.Mul(*(bases.setdefault(rest, sp.Dummy(positive=True)) ** factor for factor, rest in terms))

    if exponentials := expression.atoms(sp.exp):
        expression = expression.xreplace({term: as_powers(term.args[0]) for term in sp.ordered(exponentials)})
    return _Field(expression).vanishes(expression)


def simplifies_to_zero(expression: sp.Expr) -> bool:
    """The same, also with the rules of logarithms and, for a short expression, SymPy's simplification."""
    if is_identically_zero(expression):
        return True
    short = expression.count_ops() <= _LONGEST_SIMPLIFIED
    if not (short and expression.atoms(sp.Function) - expression.atoms(sp.Abs)):
        return False
    split = expression.replace(sp.log, _split_logarithm)
    return is_identically_zero(split) or is_identically_zero(sp.simplify(sp.expand_trig(split)))


def _split_logarithm(argument: sp.Expr) -> sp.Expr:
    """log u = sum e log |v| over the factors v^e of u, wherever u > 0."""
    if argument.is_Rational:
        return sp.expand_log(sp.log(argument), factor=True)
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(sp.factor(argument)))
    return sp.Add(*(exponent * sp.log(abs(base)) for base, exponent in powers))


class _Field:
    def __init__(self, expression: sp.Expr) -> None:
        self._degrees: dict[sp.Expr, int] = {}
        self._opaque: dict[sp.Expr, None] = {}
        self._survey(expression, set())
        count = len(self._opaque) + len(self._degrees)
        self._ring = flint.fmpq_mpoly_ctx.get(("g", max(count, 1)))
        self._one = self._ring.constant(1)
        generators = self._ring.gens()
        self._roots = {base: len(self._opaque) + place for place, base in enumerate(self._degrees)}
        self._known = {atom: (generator, self._one) for atom, generator in zip(self._opaque, generators, strict=False)}

    def _survey(self, node: sp.Expr, seen: set[sp.Expr]) -> None:
        """List the generators, each radicand after the roots inside it."""
        if node.is_Rational or node in seen:
            return
        seen.add(node)
        if node.is_Add or node.is_Mul:
            for argument in node.args:
                self._survey(argument, seen)
        elif node.is_Pow and node.exp.is_Rational:
            self._survey(node.base, seen)
            if node.exp.q > 1:
                self._degrees[node.base] = math.lcm(self._degrees.get(node.base, 1), node.exp.q)
        else:
            self._opaque[node] = None

    def vanishes(self, expression: sp.Expr) -> bool:
        try:
            numerator = self._convert(expression)[0]
        except ZeroDivisionError:
            return False
        for base in reversed(self._degrees):
            numerator = self._eliminate(numerator, base)
        return bool(numerator.is_zero())

    def _convert(self, node: sp.Expr) -> _Quotient:
        if node not in self._known:
            self._known[node] = self._build(node)
        return self._known[node]

    def _build(self, node: sp.Expr) -> _Quotient:
        if node.is_Rational:
            return self._ring.constant(flint.fmpq(node.p, node.q)), self._one
        if node.is_Pow:
            if node.exp.is_Integer:
                (top, bottom), power = self._convert(node.base), int(node.exp)
            else:
                top, bottom = self._ring.gen(self._roots[node.base]), self._one
                power = int(node.exp * self._degrees[node.base])
            if power < 0 and top.is_zero():
                raise ZeroDivisionError
            return (top**power, bottom**power) if power > 0 else (bottom**-power, top**-power)
        top, bottom = self._convert(node.args[0])
        for other_top, other_bottom in map(self._convert, node.args[1:]):
            if node.is_Add:
                shared = bottom.gcd(other_bottom)
                top = top * (other_bottom / shared) + other_top * (bottom / shared)
                bottom = bottom * (other_bottom / shared)
            else:
                top, bottom = top * other_top, bottom * other_bottom
        common = top.gcd(bottom)
        return top / common, bottom / common

    def _eliminate(self, polynomial: Any, base: sp.Expr) -> Any:
        """Lower the powers of one root below its degree, times a power of the radicand's denominator."""
        index, degree = self._roots[base], self._degrees[base]
        top, bottom = self._convert(base)
        groups: dict[int, dict[tuple[int, ...], Any]] = {}
        for exponents, coefficient in polynomial.terms():
            whole, rest = divmod(int(exponents[index]), degree)
            groups.setdefault(whole, {})[(*exponents[:index], rest, *exponents[index + 1 :])] = coefficient
        most = max(groups, default=0)
        terms = (self._ring.from_dict(group) * top**k * bottom ** (most - k) for k, group in groups.items())
        return sum(terms, self._ring.constant(0))
