"""The last resort of `sc.check`: a search, which can refute a relation or support it but never prove it."""

from functools import partial
from typing import Any

import flint
import numpy as np

from ..calculus.boxes import Bounds
from ..calculus.compile import to_sympy
from ..calculus.formula import Point, atoms, truth_at
from .cases import Case
from .choices import Chooser
from .conjecture import Conjecture
from .outcome import Outcome
from .search import Search
from .settings import Settings, current_settings
from .strategies import Builder, Domain
from .verdict import Status, Verdict

_TEN = flint.fmpq(10)
# Evaluating a relation costs far less than a claim's case does.
_EFFORT = 15


def sample(conjecture: Conjecture, bounds: Bounds, scope: str) -> Verdict:
    settings = current_settings()
    names = [variable.name for variable in conjecture.variables]

    def point(case: Any) -> Point:
        return [to_sympy(case[name]) for name in names]

    def run(case: Case) -> Outcome | None:
        return _judge(conjecture, point(case), settings.digits) if conjecture.admits(point(case)) else None

    given = {name: Domain("", partial(_regions, *ends)) for name, ends in zip(names, bounds, strict=True)}
    search = Search(run, given, None, Settings(settings.digits, settings.seed, _EFFORT * settings.effort), scope)
    verdict = search.verdict([] if given else [{}], None, f"samples of {scope.removeprefix('all ')}")
    return conjecture.refutation(point(verdict.witness), scope) if verdict.status == Status.REFUTED else verdict


def _judge(conjecture: Conjecture, point: Point, digits: int) -> Outcome:
    truth = truth_at(conjecture.goal, point)
    values = [(atom, atom.enclose(point, 2048)) for atom in atoms(conjecture.goal)]
    if truth is None:
        # What balls cannot tell from 0 may be 0, which is enough for an equality or a weak inequality.
        tiny = flint.arb(10) ** -(2 * digits)
        open_atoms = [(atom, value) for atom, value in values if atom.at(point) is None]
        if not all(0 in atom.signs and abs(value) < tiny for atom, value in open_atoms):
            return Outcome(None, "its sign could not be decided")
    margins = [abs(value.mid()) for _, value in values if value.is_finite()]
    margin = min(float(min(margins, default=0)), 1e300)
    return Outcome(truth is not False, f"a margin of {margin:.3g}", certified=True, score=-np.log1p(margin))


def _regions(lower: Any, upper: Any, _: Any) -> dict[str, Builder]:
    def size(least: int, most: int, choose: Chooser) -> flint.fmpq:
        return (choose.integer(1, 9) + choose.integer(0, 99) / _TEN**2) * _TEN ** choose.integer(least, most)

    def between(choose: Chooser, _: Any) -> flint.fmpq:
        return lower + (upper - lower) * (choose.integer(0, 99) / _TEN**2 + choose.integer(0, 99) / _TEN**4)

    def beside(anchor: Any, sign: int, least: int, most: int, unit: Any, choose: Chooser, _: Any) -> flint.fmpq:
        return anchor + (sign or choose.pick((1, -1))) * unit * size(least, most, choose)

    if lower is not None and upper is not None:
        return {
            "anywhere": between,
            "near the lower bound": partial(beside, lower, 1, -30, -1, upper - lower),
            "near the upper bound": partial(beside, upper, -1, -30, -1, upper - lower),
        }
    anchor, sign = (lower, 1) if lower is not None else (upper, -1) if upper is not None else (0, 0)
    scales = {"moderate": (-1, 0), "small": (-30, -2), "large": (1, 6)}
    return {name: partial(beside, anchor, sign, *ends, 1) for name, ends in scales.items()}
