"""Deciding real formulas with z3's nlsat.

Roots and quotients translate exactly. Any other function becomes a free variable with a few true bounds,
so "impossible" is still a proof, while a model is only a candidate.
"""

from dataclasses import dataclass
from typing import Any

import sympy as sp
import z3

from ..arithmetic.balls import Balls
from .compile import Compiled
from .formula import Atom, Formula, Point

# The resource limit makes results repeat. The clock is a backstop for steps that z3 does not count.
RESOURCE_LIMIT = 20_000_000
_BACKSTOP_MILLISECONDS = 20_000
_LARGEST_DEGREE = 64


@dataclass(frozen=True)
class Answer:
    impossible: bool
    model: Point | None
    exact: bool
    """Whether the translation lost nothing."""


def satisfy(formula: Formula, variables: tuple[sp.Symbol, ...], effort: float = 1) -> Answer:
    """Look for a point at which the formula is defined and true."""
    translator = _Translator(variables)
    solver = z3.Tactic("qfnra-nlsat", translator.context).solver()
    solver.set(rlimit=round(RESOURCE_LIMIT * effort), timeout=round(_BACKSTOP_MILLISECONDS * max(effort, 0.5)))
    solver.add(translator.formula(formula))
    solver.add(translator.facts)
    result = solver.check()
    model = None
    if result == z3.sat:
        model = [_value(solver.model().eval(translator.term(v), model_completion=True)) for v in variables]
    return Answer(result == z3.unsat, model, translator.exact)


def _value(number: Any) -> sp.Expr:
    if z3.is_rational_value(number):
        return sp.Rational(number.numerator_as_long(), number.denominator_as_long())
    polynomial = sp.Poly([_value(c) for c in reversed(number.poly())], sp.Symbol("x"))
    near = _value(number.approx(60))
    roots = [sp.CRootOf(factor, k) for factor, _ in polynomial.factor_list()[1] for k in range(factor.count_roots())]
    return min(roots, key=lambda root: abs(root.evalf(70) - near))


class _Translator:
    def __init__(self, variables: tuple[sp.Symbol, ...]) -> None:
        # A fresh context, so that nothing depends on what was solved before.
        self.context = z3.Context()
        self.facts: list[Any] = []
        self.exact = True
        self._terms: dict[Any, Any] = {v: z3.Real(f"v{k}", self.context) for k, v in enumerate(variables)}

    def formula(self, formula: Formula) -> Any:
        if isinstance(formula, Atom):
            term = self.term(formula.expression)
            relations = {-1: term < 0, 0: term == 0, 1: term > 0}
            if len(formula.signs) == 1:
                return relations[min(formula.signs)]
            return z3.Not(next(relation for sign, relation in relations.items() if sign not in formula.signs))
        parts = [self.formula(part) for part in formula.parts]
        return (z3.And if formula.every else z3.Or)(*parts, self.context)

    def term(self, node: sp.Expr) -> Any:
        if node not in self._terms:
            self._terms[node] = self._build(node)
        return self._terms[node]

    def _fresh(self) -> Any:
        return z3.FreshReal("w", self.context)

    def _build(self, node: sp.Expr) -> Any:
        if node.is_Rational:
            return z3.RealVal(str(node), self.context)
        if node.is_Add or node.is_Mul:
            return (z3.Sum if node.is_Add else z3.Product)([self.term(argument) for argument in node.args])
        if node.func is sp.Abs:
            return z3.Abs(self.term(node.args[0]))
        if node.is_Pow and node.exp.is_Rational and max(abs(node.exp.p), node.exp.q) <= _LARGEST_DEGREE:
            return self._power(node.base, node.exp)
        self.exact = False
        self._terms[node] = value = self._fresh()
        self.facts += self._bounds(node, value)
        return value

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> Any:
        key = (base, exponent.q, exponent.p < 0)
        if key not in self._terms:
            if exponent.p < 0:
                self._terms[key] = self._fresh()
                self.facts.append(self._terms[key] * self._power(base, sp.Rational(1, exponent.q)) == 1)
            elif exponent.q > 1:
                self._terms[key] = root = self._fresh()
                self.facts += [root >= 0, z3.Product([root] * exponent.q) == self.term(base)]
            else:
                self._terms[key] = self.term(base)
        return z3.Product([self._terms[key]] * abs(exponent.p))

    def _bounds(self, node: sp.Expr, value: Any) -> list[Any]:
        if node.is_number:
            ar = Balls(200)
            with ar.active():
                enclosure = Compiled(node, ())(ar, [])
                if not enclosure.is_finite():
                    return []
                lower, upper = (str(end.fmpq()) for end in (enclosure.lower(), enclosure.upper()))
            return [value >= z3.RealVal(lower, self.context), value <= z3.RealVal(upper, self.context)]
        argument = self.term(node.args[0])
        if node.func is sp.exp:
            return [value > 0, value >= 1 + argument, value * (1 - argument) <= 1]
        if node.func is sp.log:
            return [argument > 0, value <= argument - 1, argument * value >= argument - 1]
        if node.func in (sp.sin, sp.cos):
            sine, cosine = self.term(sp.sin(node.args[0])), self.term(sp.cos(node.args[0]))
            return [sine * sine + cosine * cosine == 1, sine * sine <= argument * argument]
        return [z3.Implies(argument > 0, value > 0)] if node.is_Pow else []
