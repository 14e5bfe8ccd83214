"""Sets as they are typed at the command line: by name, as in `PSDCone(2)`, or by their barrier."""

import difflib
import inspect
import re
from fractions import Fraction
from typing import Any

import sympy as sp

import smoothcheck

from ..calculus.domain import conditions
from ..calculus.parser import Parser
from ..errors import InputError
from ..harness.check import find_example
from ..harness.conjecture import Conjecture
from ..problems.named_sets import FAMILIES
from ..sets.barrier_set import BarrierSet
from ..sets.base import ConvexSet

MAX_SIZE = 100
_FAMILIES = (*FAMILIES, "BarrierSet", "HyperbolicityCone", "SublevelSet", "UniversalPolytope")
_WORDS = {"True": True, "False": False, "None": None, "inf": float("inf")}


def read_set(text: str, variables: str | None = None, interior: str | None = None) -> ConvexSet:
    parser = Parser(text)
    if not _names_a_family(parser):
        return _barrier_set(parser.whole(parser.expression), variables, interior)
    if variables or interior:
        raise InputError("--variables and --interior go with a barrier, not with a named set")
    K: ConvexSet = parser.whole(lambda: _named_set(parser))
    return K


def read_number(text: str, name: str) -> Fraction:
    parser = Parser(text)
    return _exact(parser.whole(parser.expression), name)


def _names_a_family(parser: Parser) -> bool:
    """Also true of a near miss, which deserves a better error than "not a function"."""
    word = parser.tokens.peek().text
    return word in _FAMILIES or bool(len(word) > 4 and _nearest_family(word, cutoff=0.7))


def _nearest_family(word: str, cutoff: float) -> list[str]:
    names = {name.lower(): name for name in _FAMILIES}
    return [names[match] for match in difflib.get_close_matches(word.lower(), names, 1, cutoff)]


def _named_set(parser: Parser) -> ConvexSet:
    tokens = parser.tokens
    if (name := tokens.take().text) not in _FAMILIES:
        raise InputError(f"no set is named {name!r}; the nearest is {_nearest_family(name, cutoff=0)[0]}")
    positional, named = [], {}
    if tokens.accept("("):
        while not tokens.accept(")"):
            if tokens.peek().kind == "name" and tokens.peek(1).text == "=":
                keyword, _ = tokens.take().text, tokens.take()
                named[keyword] = _argument(parser)
            else:
                positional.append(_argument(parser))
            if tokens.peek().text != ")":
                tokens.expect(",")
    family = getattr(smoothcheck, name)
    signature = inspect.signature(family)
    try:
        bound = signature.bind(*positional, **named).arguments
    except TypeError as error:
        raise InputError(f"{name} takes ({', '.join(signature.parameters)}): {error}") from None
    if any(isinstance(bound.get(size), int) and bound[size] > MAX_SIZE for size in ("m", "n")):
        raise InputError(f"at the command line, the sizes of {name} are limited to {MAX_SIZE}")
    K: ConvexSet = family(*positional, **named)
    while tokens.accept("."):
        for word in ("dual", "(", ")"):
            tokens.expect(word)
        K = K.dual()
    return K


def _argument(parser: Parser) -> Any:
    tokens = parser.tokens
    with tokens.nested():
        if tokens.accept("["):
            entries = parser.separated(lambda: _argument(parser))
            tokens.expect("]")
            return entries
        if tokens.peek().kind == "quoted":
            return tokens.take().text[1:-1]
        if tokens.peek().text == "-" and tokens.peek(1).text == "inf":
            tokens.take()
            return -_argument(parser)
        if word := tokens.accept(*_WORDS):
            return _WORDS[word]
        if _names_a_family(parser):
            return _named_set(parser)
        value = parser.expression()
        return int(value) if value.is_Integer else Fraction(value.p, value.q) if value.is_Rational else value


def _barrier_set(f: sp.Expr, variables: str | None, interior: str | None) -> BarrierSet:
    if not f.free_symbols:
        raise InputError(f"a barrier needs at least one variable, and {f} has none")
    symbols = _entries(variables) if variables else sorted(f.free_symbols, key=_natural_order)
    if interior is None:
        values = _find_interior(f)
        return BarrierSet(f, symbols, [values.get(str(symbol), 0) for symbol in symbols])
    if "=" in interior:
        parser = Parser(interior)
        given = {equation.lhs: equation.rhs for equation in parser.whole(parser.relations) if equation.is_Equality}
        symbols = symbols if variables else list(given)
        entries = [given[symbol] for symbol in symbols if symbol in given]
    else:
        entries = _entries(interior)
    if len(entries) != len(symbols):
        raise InputError(f"--interior needs one number for each of {', '.join(map(str, symbols))}")
    return BarrierSet(f, symbols, [_exact(entry, "--interior") for entry in entries])


def _find_interior(f: sp.Expr) -> dict[str, Any]:
    """Where it can be, each denominator is positive: 1/(1 - x) is a barrier for x < 1."""
    for strict in ((">=", "!="), (">=",)):
        needs = [sp.Gt(need.lhs, 0, evaluate=False) if need.rel_op in strict else need for need in conditions(f)]
        conjecture = Conjecture(sp.true, needs)
        if (point := find_example(conjecture)[0]) is not None and all(value.is_Rational for value in point):
            return conjecture.named(point)
    raise InputError("no point was found at which the barrier is defined; give one with --interior")


def _entries(text: str) -> list[sp.Expr]:
    """Expressions between commas or else between spaces, with or without brackets around them."""
    text = re.sub(r"^\s*[(\[]([^()]*)[)\]]\s*$", r"\1", text)
    parser = Parser(text if "," in text else ",".join(text.split()))
    return list(parser.whole(lambda: parser.separated(parser.expression)))


def _exact(value: sp.Expr, name: str) -> Fraction:
    if not value.is_Rational:
        raise InputError(f"{name} takes rational numbers such as 0.5 or 1/3, not {value}")
    return Fraction(value.p, value.q)


def _natural_order(symbol: sp.Symbol) -> tuple[str, int]:
    stem = symbol.name.rstrip("0123456789")
    return stem, int(symbol.name.removeprefix(stem) or 0)
