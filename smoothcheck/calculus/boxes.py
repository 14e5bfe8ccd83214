"""Covering a bounded box with balls, on each of which a formula is decided."""

import heapq
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

import flint
import numpy as np
import sympy as sp

from ..arithmetic.balls import Balls, midpoints
from ..arithmetic.exact import Array, elementwise, rational
from .compile import Compiled, to_sympy
from .derivatives import gradient
from .formula import Atom, Formula, Point, Truth, atoms, conjuncts, evaluate, truth_at

Bounds = list[tuple[Any, Any]]
"""For each variable its lower and upper bound, as `fmpq` or None."""

BOX_LIMIT = 20_000
_BITS = 512


@dataclass(frozen=True)
class Cover:
    complete: bool
    boxes: int
    counterexample: Point | None = None


def find_bounds(premises: Formula, variables: tuple[sp.Symbol, ...]) -> Bounds:
    """Read bounds off the premises that are linear in one variable, or bound its absolute value."""
    lower: dict[sp.Symbol, list[Any]] = {variable: [] for variable in variables}
    upper: dict[sp.Symbol, list[Any]] = {variable: [] for variable in variables}
    for atom in conjuncts(premises):
        if not isinstance(atom, Atom) or len(atom.expression.free_symbols) != 1:
            continue
        (variable,) = atom.expression.free_symbols
        constant, rest = atom.expression.as_independent(variable, as_Add=True)
        slope, term = rest.as_independent(variable, as_Add=False)
        if term not in (variable, abs(variable)) or not (slope.is_positive or slope.is_negative):
            continue
        signs = atom.signs if slope.is_positive else {-sign for sign in atom.signs}
        least, most = _bracket(-constant / slope)
        if 1 not in signs:
            upper[variable].append(most)
            lower[variable] += [] if term == variable else [-most]
        if -1 not in signs and term == variable:
            lower[variable].append(least)
    return [(max(lower[v], default=None), min(upper[v], default=None)) for v in variables]


def _bracket(number: sp.Expr) -> tuple[flint.fmpq, flint.fmpq]:
    if number.is_Rational:
        return rational(number), rational(number)
    ar = Balls(_BITS)
    with ar.active():
        enclosure = Compiled(number, ())(ar, [])
        return enclosure.lower().fmpq(), enclosure.upper().fmpq()


class _WhereDefined(Balls):
    """Encloses a square root over the part of a ball on which it is defined."""

    def sqrt(self, values: Any) -> Any:
        return elementwise(lambda value: value.nonnegative_part().sqrt(), values)


def cover(premises: Formula, goal: Formula, bounds: Bounds, limit: int = BOX_LIMIT) -> Cover:
    """Bisect until the goal holds, or the premises fail, on every box. The least promising box goes first."""
    ar, order = _WhereDefined(_BITS), count()
    widths = [upper - lower or 1 for lower, upper in bounds]
    queue = [(flint.arb(0), next(order), bounds)]
    with ar.active():
        for visited in range(1, limit + 1):
            box = heapq.heappop(queue)[2]
            balls = np.array([flint.arb(lower).union(flint.arb(upper)) for lower, upper in box])
            if _on_box(ar, premises, balls) is not False and _on_box(ar, goal, balls) is not True:
                middle = [(lower + upper) / 2 for lower, upper in box]
                centre = ar.array(middle)
                if _on_box(ar, goal, centre) is False:
                    point = list(map(to_sympy, middle))
                    if truth_at(premises, point) and truth_at(goal, point) is False:
                        return Cover(False, visited, point)
                axis = max(range(len(box)), key=lambda k: (box[k][1] - box[k][0]) / widths[k])
                if (box[axis][1] - box[axis][0]) * 2 ** (_BITS // 2) <= widths[axis]:
                    break
                for half in ((box[axis][0], middle[axis]), (middle[axis], box[axis][1])):
                    child = [*box[:axis], half, *box[axis + 1 :]]
                    heapq.heappush(queue, (_margin(ar, goal, balls), next(order), child))
            if not queue:
                return Cover(True, visited)
    return Cover(False, visited)


def _on_box(ar: Balls, formula: Formula, balls: Array) -> Truth:
    return evaluate(formula, lambda atom: atom.given(_enclose(ar, atom, balls)))


def _margin(ar: Balls, goal: Formula, balls: Array) -> flint.arb:
    """A lower bound on the room by which the goal's inequalities hold."""
    margins = []
    for atom in atoms(goal):
        value = _enclose(ar, atom, balls)
        margins.append((value if 1 in atom.signs else -value).lower() if value.is_finite() else flint.arb(0))
    return min(margins, default=flint.arb(0))


def _enclose(ar: Balls, atom: Atom, balls: Array) -> flint.arb:
    """The direct enclosure, or where that decides nothing the mean-value form, which is tighter on small boxes."""
    direct = atom.compiled(ar, balls)
    if atom.given(direct) is not None or atom.expression.has(sp.Abs):
        return direct
    plain, centre = Balls(ar.bits), midpoints(balls)
    if not atom.compiled(plain, balls).is_finite():
        return direct
    mean_value = atom.compiled(plain, centre) + _gradient(atom)(plain, balls) @ (balls - centre)
    return mean_value if mean_value.rad() < direct.rad() else direct


@lru_cache(maxsize=64)
def _gradient(atom: Atom) -> Compiled:
    return Compiled(list(gradient(atom.expression, atom.variables)), atom.variables)
