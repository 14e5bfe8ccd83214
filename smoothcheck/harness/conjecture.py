"""A relation with its assumptions, read into formulas over plain real variables."""

from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from ..calculus.compile import read_expression
from ..calculus.domain import conditions
from ..calculus.formula import Atom, Point, conjunction, conjuncts, read_formula, truth_at
from ..errors import InputError
from .comparison import Comparison
from .verdict import Status, Verdict
from .witness import for_caller

_SYMBOL_FACTS = {
    "positive": sp.Gt,
    "nonnegative": sp.Ge,
    "negative": sp.Lt,
    "nonpositive": sp.Le,
    "nonzero": sp.Ne,
}
_DENIED_FACTS = {
    "positive": sp.Le,
    "nonnegative": sp.Lt,
    "negative": sp.Ge,
    "nonpositive": sp.Gt,
    "zero": sp.Ne,
}
_LONGEST_SCOPE = 300


class Conjecture:
    def __init__(self, relation: Any, assuming: Any) -> None:
        goals, stated = _relations(relation), _relations(assuming)
        if not goals:
            raise InputError("check needs at least one relation")
        self._symbols = sorted(set().union(*(r.free_symbols for r in goals + stated)), key=str)
        if not all(isinstance(symbol, sp.Symbol) for symbol in self._symbols):
            raise InputError("check takes scalar symbols only; write a matrix out by its entries")
        if len({symbol.name for symbol in self._symbols}) < len(self._symbols):
            raise InputError("two different symbols share a name; create each once, with one set of assumptions")
        if unreal := [symbol for symbol in self._symbols if symbol.is_real is False]:
            raise InputError(f"check works over the reals, but {unreal[0]} is declared not to be real")
        real = {symbol: sp.Symbol(symbol.name, real=True) for symbol in self._symbols}
        self.variables = tuple(real.values())

        stated = [fact for symbol in self._symbols for fact in _declared(symbol)] + stated
        # An assumption's own domain comes first, so that it is only evaluated where it is defined.
        domain = list(dict.fromkeys(need for part in stated + goals for need in conditions(part)))
        self.premises = conjunction(*(read_formula(part, real) for part in domain + stated))
        self.goal = conjunction(*(read_formula(part, real) for part in goals))
        self.scope = _scope(self._symbols, stated, [need for need in domain if str(need) not in map(str, stated)])

    def admits(self, point: Point) -> bool:
        """Whether the point is proved to meet the assumptions, those declared on the symbols included."""
        declared = all(
            getattr(value, f"is_{fact}") == wanted
            for symbol, value in zip(self._symbols, point, strict=True)
            for fact, wanted in symbol.assumptions0.items()
            if fact in ("integer", "rational", "even", "odd", "prime", "algebraic")
        )
        return declared and truth_at(self.premises, point) is True

    def is_counterexample(self, point: Point) -> bool:
        return self.admits(point) and truth_at(self.goal, point) is False

    def refutation(self, point: Point, scope: str) -> Verdict:
        failing = next(part for part in conjuncts(self.goal) if truth_at(part, point) is False)
        reason = "certified violation: the relation is false at the witness"
        if isinstance(failing, Atom):
            value = failing.enclose(point, 2048)
            difference = "0" if value.contains(0) else mpmath.nstr(mpmath.mpf(value.mid()), 8)
            reason = f"certified violation: the left side minus the right is {difference}"
        return Verdict(Status.REFUTED, scope, reason, for_caller(self.named(point)))

    def named(self, point: Point) -> dict[str, Any]:
        return {variable.name: value for variable, value in zip(self.variables, point, strict=True)}


def _relations(value: Any) -> list[Any]:
    if isinstance(value, Comparison):
        kind = sp.Eq if value.is_equality else sp.Le
        sides = ([read_expression(entry, "each side") for entry in side] for side in value.sides())
        return [kind(left, right, evaluate=False) for left, right in zip(*sides, strict=True)]
    if isinstance(value, bool | np.bool_):
        raise InputError(f"got Python's {value} for a relation; write sympy.Eq(a, b) or sc.equal(a, b), not a == b")
    if isinstance(value, Boolean) and not isinstance(value, sp.Symbol):
        return [value]
    if isinstance(value, str) or not np.iterable(value):
        raise InputError(f"expected a SymPy relation such as x**2 >= 0, not {value!r}")
    return [relation for part in value for relation in _relations(part)]


def _declared(symbol: sp.Symbol) -> list[sp.Rel]:
    kinds = [kind for fact, kind in _SYMBOL_FACTS.items() if getattr(symbol, f"is_{fact}")]
    kinds = [sp.Eq] if symbol.is_zero else kinds
    denied = [kind for fact, kind in _DENIED_FACTS.items() if getattr(symbol, f"is_{fact}") is False]
    return [kind(symbol, 0, evaluate=False) for kind in kinds[:1] or denied]


def _scope(symbols: list[sp.Symbol], stated: list[Any], domain: list[Any]) -> str:
    def listed(relations: list[Any]) -> str:
        return ", ".join(dict.fromkeys(f"{r.lhs} {r.rel_op} {r.rhs}" if r.is_Relational else str(r) for r in relations))

    scope = f"all real {', '.join(map(str, symbols))}" if symbols else "a statement about constants"
    scope += f" with {listed(stated)}" if stated else ""
    if domain:
        needs = listed(domain)
        scope += f", where it is defined ({needs})" if len(needs) < _LONGEST_SCOPE else ", where it is defined"
    return scope
