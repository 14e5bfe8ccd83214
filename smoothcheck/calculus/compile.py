"""Turning SymPy expressions into functions of any arithmetic."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ..arithmetic.base import Arithmetic
from ..arithmetic.exact import Array, Scalar, rational
from ..errors import InputError

FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "asinh", "asin", "acos")


def to_sympy(values: Any) -> Any:
    """An exact number as a SymPy Rational, and an array of them as a Matrix."""
    if np.ndim(values):
        return sp.Matrix(np.frompyfunc(to_sympy, 1, 1)(values).tolist())
    exact = rational(values)
    return sp.Rational(int(exact.p), int(exact.q))


def read_expression(value: Any, name: str) -> sp.Expr:
    """A SymPy expression or a number, with each float at its exact value. Text is never evaluated."""
    if not isinstance(value, sp.Basic):
        try:
            return to_sympy(rational(value))
        except InputError:
            raise InputError(f"{name} must be a SymPy expression, not {value!r}") from None
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        raise InputError(f"{name} must be real and finite, but is {value}")
    return value.xreplace({number: sp.Rational(number) for number in value.atoms(sp.Float)})


def read_variables(variables: Any, expressions: Sequence[sp.Expr]) -> tuple[sp.Symbol, ...]:
    listed = tuple(variables) if np.iterable(variables) else (variables,)
    if not listed or not all(isinstance(v, sp.Symbol) for v in listed) or len(set(listed)) < len(listed):
        raise InputError(f"variables must be distinct SymPy symbols, not {variables!r}")
    if unknown := set().union(*(e.free_symbols for e in expressions)) - set(listed):
        raise InputError(f"these symbols are not among the variables: {', '.join(sorted(map(str, unknown)))}")
    return listed


class Compiled:
    """Expressions as a straight-line program. Its constants are exact until an arithmetic rounds them."""

    def __init__(self, expressions: Any, variables: Sequence[sp.Symbol]) -> None:
        array = np.array(expressions, dtype=object)
        self._shape, self._arity = array.shape, len(variables)
        self._steps: list[tuple[Any, list[int]]] = []
        self._slots: dict[sp.Basic, int] = {variable: slot for slot, variable in enumerate(variables)}
        self._outputs = [self._slot(sp.S(expression)) for expression in array.flat]

    def __call__(self, ar: Arithmetic, values: Array) -> Any:
        return np.array(self.entries(ar, values)).reshape(self._shape)[()]

    def entries(self, ar: Arithmetic, values: Any) -> list[Any]:
        slots = list(values)
        for operation, operands in self._steps:
            slots.append(operation(ar, *[slots[operand] for operand in operands]))
        return [slots[output] for output in self._outputs]

    def _slot(self, node: sp.Basic) -> int:
        if node not in self._slots:
            operation, operands = _translate(node)
            self._steps.append((operation, [self._slot(operand) for operand in operands]))
            self._slots[node] = self._arity + len(self._steps) - 1
        return self._slots[node]


def _translate(node: sp.Basic) -> tuple[Any, Sequence[sp.Basic]]:
    if node.is_Rational:
        return partial(_constant, rational(node)), ()
    if node in (sp.pi, sp.E):
        return (_pi if node is sp.pi else partial(_function, "exp")), (sp.S.One,)
    if node.is_Add or node.is_Mul:
        return (_sum if node.is_Add else _product), node.args
    if node.is_Pow and node.exp.is_Integer:
        return partial(_integer_power, int(node.exp)), (node.base,)
    if node.is_Pow and node.exp.is_Rational and node.exp.q == 2:
        return partial(_half_power, int(node.exp.p)), (node.base,)
    if node.is_Pow:
        return _power, node.args
    if node.func is sp.Abs:
        return _magnitude, node.args
    if (name := node.func.__name__) in FUNCTIONS and node.func is getattr(sp, name):
        return partial(_function, name), node.args
    raise InputError(f"cannot evaluate {node}: use arithmetic, powers, Abs and {', '.join(FUNCTIONS)}")


def _constant(value: Any, ar: Arithmetic) -> Scalar:
    return ar.number(value)


def _pi(ar: Arithmetic, one: Scalar) -> Scalar:
    return 4 * ar.call("atan", one)


def _sum(_: Arithmetic, first: Scalar, *rest: Scalar) -> Scalar:
    return sum(rest, first)


def _product(_: Arithmetic, first: Scalar, *rest: Scalar) -> Scalar:
    for factor in rest:
        first = first * factor
    return first


def _integer_power(exponent: int, ar: Arithmetic, base: Scalar) -> Scalar:
    """By repeated squaring, because flint's power of a ball centred on 0 is NaN."""
    if exponent < 0:
        return 1 / _integer_power(-exponent, ar, base)
    if exponent == 1:
        return base
    half = _integer_power(exponent // 2, ar, base)
    return half * half * base if exponent % 2 else half * half


def _half_power(numerator: int, ar: Arithmetic, base: Scalar) -> Scalar:
    return _integer_power(numerator, ar, ar.sqrt(base))


def _power(_: Arithmetic, base: Scalar, exponent: Scalar) -> Scalar:
    return base**exponent


def _magnitude(_: Arithmetic, value: Scalar) -> Scalar:
    return abs(value)


def _function(name: str, ar: Arithmetic, value: Scalar) -> Scalar:
    return ar.call(name, value)
