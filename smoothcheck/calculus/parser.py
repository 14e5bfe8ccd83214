"""Reading formulas as people type them. The text chooses among SymPy constructors, and is never run."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ..arithmetic.exact import rational
from .compile import FUNCTIONS, to_sympy
from .tokens import Token, Tokens

MAX_DEGREE = 1000
MAX_NUMBER_BITS = 10_000

_FUNCTIONS: dict[str, Any] = {name: getattr(sp, name) for name in (*FUNCTIONS, "sqrt")} | {
    "ln": sp.log,
    "√": sp.sqrt,
    "abs": sp.Abs,
    "max": sp.Max,
    "min": sp.Min,
    "arctan": sp.atan,
    "arcsin": sp.asin,
    "arccos": sp.acos,
}
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "e": sp.E}
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens = Tokens(text)
        self.conditions: list[sp.Rel] = []
        """What the text needs in order to be defined. SymPy forgets it when it turns sqrt(x)^2 into x."""
        self._in_bars = False

    def whole(self, read: Callable[[], Any]) -> Any:
        value = read()
        self.tokens.expect("")
        return value

    def separated(self, read: Callable[[], Any]) -> list[Any]:
        values = [read()]
        while self.tokens.accept(","):
            values.append(read())
        return values

    def relations(self) -> list[sp.Rel]:
        """Relations between commas, each of which may be a chain such as 0 < x <= 1."""
        return [relation for chain in self.separated(self._chain) for relation in chain]

    def expression(self) -> sp.Expr:
        value = self._product()
        while sign := self.tokens.accept("+", "-"):
            value = self._bounded(value + self._product() * (1 if sign == "+" else -1))
        return value

    def _chain(self) -> list[sp.Rel]:
        left, chain = self.expression(), []
        while sign := self.tokens.accept(*_RELATIONS):
            right = self.expression()
            chain.append(_RELATIONS[sign](left, right, evaluate=False))
            left = right
        if not chain:
            raise self.tokens.unexpected("a relation: <, <=, =, !=, >= or >")
        return chain

    def _product(self) -> sp.Expr:
        value, sign = self._signed(), None
        while True:
            if self._factor_follows():
                if sign == "/":
                    raise self.tokens.error("a/b c can be read in two ways; add brackets or a *")
            elif not (sign := self.tokens.accept("*", "/")):
                return value
            start, factor = self.tokens.peek(), self._signed()
            value = self._bounded(value * (self._raise(factor, sp.S.NegativeOne, start) if sign == "/" else factor))

    def _factor_follows(self) -> bool:
        token = self.tokens.peek()
        return token.kind == "name" or token.text == "(" or (token.text == "|" and not self._in_bars)

    def _signed(self) -> sp.Expr:
        with self.tokens.nested():
            if sign := self.tokens.accept("+", "-"):
                return self._signed() * (1 if sign == "+" else -1)
            start, base = self.tokens.peek(), self._atom()
            return self._raise(base, self._signed(), start) if self.tokens.accept("^") else base

    def _atom(self) -> sp.Expr:
        token = self.tokens.peek()
        if token.kind == "number":
            return self._bounded(to_sympy(rational(self.tokens.take().text)))
        if token.kind == "name":
            return self._named(self.tokens.take())
        if not (opening := self.tokens.accept("(", "[", "|")):
            raise self.tokens.unexpected("a number, a name or a bracket")
        (value,) = self._enclosed({"(": ")", "[": "]", "|": "|"}[opening])
        return sp.Abs(value) if opening == "|" else value

    def _enclosed(self, closing: str, several: bool = False) -> list[sp.Expr]:
        outer, self._in_bars = self._in_bars, closing == "|"
        values = self.separated(self.expression) if several else [self.expression()]
        self.tokens.expect(closing)
        self._in_bars = outer
        return values

    def _named(self, name: Token) -> sp.Expr:
        if not (function := _FUNCTIONS.get(name.text.lower())):
            if self.tokens.peek().text == "(" and self.tokens.peek().column == name.column + len(name.text):
                known = ", ".join(sorted(filter(str.isascii, _FUNCTIONS)))
                raise self.tokens.error(f"{name.text} is not one of {known}; for a product write {name.text}*(", name)
            return _CONSTANTS.get(name.text) or sp.Symbol(name.text, real=True)
        if self.tokens.accept("("):
            arguments = self._enclosed(")", several=function in (sp.Max, sp.Min))
        else:
            arguments = [self._signed()]
            if self._factor_follows() and self.tokens.peek().text.lower() not in _FUNCTIONS:
                raise self.tokens.error(f"put the argument of {name.text} in brackets", name)
        return self._apply(function, arguments, name)

    def _apply(self, function: Any, arguments: list[sp.Expr], place: Token) -> sp.Expr:
        first = arguments[0]
        if function in (sp.sqrt, sp.exp):
            return self._raise(*((first, sp.S.Half) if function is sp.sqrt else (sp.E, first)), place)
        if function is sp.log:
            self._need(sp.Gt, first, place)
        elif function is sp.tan:
            self._need(sp.Ne, sp.cos(first), place)
        elif function in (sp.asin, sp.acos):
            self._need(sp.Ge, 1 - first**2, place)
        return function(*arguments)

    def _raise(self, base: sp.Expr, exponent: sp.Expr, place: Token) -> sp.Expr:
        # SymPy works out 9^9^9, and exp(n log 9) too, the moment that they are built.
        if base is not sp.E or exponent.has(sp.log):
            largest = max(map(abs, exponent.atoms(sp.Rational)), default=1)
            if largest * _degree(base) > MAX_DEGREE:
                raise self.tokens.error(f"the power is beyond the limit of {MAX_DEGREE}", place)
        if not exponent.is_Integer:
            self._need(sp.Ge if exponent.is_number and exponent.is_positive else sp.Gt, base, place)
        elif exponent < 0:
            self._need(sp.Ne, base, place)
        return self._bounded(base**exponent)

    def _need(self, kind: Any, value: sp.Expr, place: Token) -> None:
        if kind(value, 0) is sp.false:
            raise self.tokens.error(f"this is not defined over the reals: it needs {value} {kind.rel_op} 0", place)
        if kind(value, 0) is not sp.true:
            self.conditions.append(kind(value, 0, evaluate=False))

    def _bounded(self, value: sp.Expr) -> sp.Expr:
        if any(max(abs(n.p), n.q).bit_length() > MAX_NUMBER_BITS for n in value.atoms(sp.Rational)):
            raise self.tokens.error(f"a number has grown past the limit of {MAX_NUMBER_BITS} bits")
        return value


def _degree(node: sp.Expr) -> Any:
    """The largest product of exponents that stand one inside another."""
    inner = max(map(_degree, node.args), default=1)
    return inner * max(abs(node.exp), 1) if node.is_Pow and node.exp.is_Rational else inner
