"""The default method: which descent to run, in which precision, and what to try when it stalls."""

from collections.abc import Generator, Iterator

import numpy as np

from ..arithmetic.float64 import FLOAT64
from ..errors import InputError, PrecisionError
from ..problems.semidefinite import SDP
from .continuation import Continuation, Ending
from .infeasibility import refute_feasibility
from .natural_map import NaturalMap, Point, State
from .semidefinite import solve_semidefinite
from .solution import SolveStatus, Stop

_RESTARTS = 12
_LARGEST_FOR_RESTARTS = 1000
_ENDINGS = {
    Ending.ROUNDING: (SolveStatus.STALLED, "rounding error is as large as the residual; raise tol or digits"),
    Ending.SINGULAR: (SolveStatus.SINGULAR, "the Newton matrix is singular: the solution may not be unique or exist"),
    Ending.UNDEFINED: (SolveStatus.NOT_FINITE, "F returns NaN or infinity along the whole Newton step"),
    Ending.SLOW: (
        SolveStatus.STALLED,
        "no start makes progress: there may be no solution, F may not be monotone, or its Jacobian may be wrong",
    ),
}


def auto(H: NaturalMap, start: Point) -> Iterator[State]:
    yield State(start, None, {})
    # A caller's function is promised mpmath numbers, so it has no phase in float64.
    if H.ar.bits > 53 and not callable(getattr(H.problem, "F", None)):
        start = yield from _approach_in_float64(H, start)
    yield from _solve(H, start)


def _solve(H: NaturalMap, start: Point) -> Iterator[State]:
    return solve_semidefinite(H, start) if isinstance(H.problem, SDP) else _solve_inequality(H, start)


def _approach_in_float64(H: NaturalMap, start: Point) -> Generator[State, None, Point]:
    """Get the first digits cheaply. No failure here counts, since rounding the data may be its cause."""
    best, least, steps = start, np.inf, H.newton_steps
    try:
        rough = H.in_arithmetic(FLOAT64)
        origin = rough.point(FLOAT64.array(start.x))
        if not rough.is_finite(origin) or (least := _relative_residual(rough, origin)) < 1e-10:
            return start
        for state in _solve(rough, origin):
            point, H.newton_steps = H.point(H.ar.array(state.point.x)), steps + rough.newton_steps
            if not H.is_finite(point):
                break
            yield State(point, state.mu, state.details)
            if (residual := _relative_residual(rough, state.point)) < least:
                best, least = point, residual
            if least < 1e-12:
                break
    except (Stop, PrecisionError, InputError, OverflowError):
        H.watch_clock()
    return best if least < 1e-6 else start


def _relative_residual(H: NaturalMap, point: Point) -> float:
    return H.residual(point) / (H.ar.norm(point.x) or 1e-300)


def _solve_inequality(H: NaturalMap, start: Point) -> Iterator[State]:
    continuation = Continuation(H, start)
    first = last = yield from continuation.descend(start, balanced=True)
    if last.ending == Ending.SLOW:
        last = yield from continuation.descend(last.point, smoothness=3)
    if last.ending == Ending.ROUNDING and H.residual(last.point) < H.residual(start) / 2**20:
        raise Stop(*_ENDINGS[last.ending])
    refute_feasibility(H, continuation.scaling)
    last = yield from continuation.descend(start, smoothness=3, careful=True)

    # Without monotonicity the merit has local minima, and only another start escapes them.
    rng, scaling = np.random.default_rng(0), continuation.scaling
    reach = H.ar.norm(start.value / (scaling.size * scaling.stretch)) / H.K.dim**0.5
    for restart in range(_RESTARTS if H.K.dim <= _LARGEST_FOR_RESTARTS else 0):
        if last.ending == Ending.ROUNDING:
            break
        offset = H.ar.array(rng.standard_normal(H.K.dim) * 4.0 ** (restart % 4)) * reach / scaling.stretch
        point = H.point(H.K._project(H.ar, start.x + offset))
        if H.is_finite(point):
            last = yield from continuation.descend(point, smoothness=0.1 if restart % 3 else 1)
    raise Stop(*_ENDINGS[last.ending if last.ending == Ending.ROUNDING else first.ending])
