"""One loop for every method: it alone decides when a problem is solved."""

import importlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import flint
import numpy as np

from ..arithmetic.base import Floating
from ..arithmetic.exact import binary_exponent, bits_for, exact_vector, positive_integer, rational, to_mpmath
from ..arithmetic.float64 import FLOAT64
from ..arithmetic.multiprecision import Multiprecision
from ..errors import InputError, PrecisionError
from ..problems.variational import VI
from .natural_map import NaturalMap, Point, State
from .solution import Iterate, Solution, SolveStatus, Stop, brief

Method = Callable[..., Iterator[State]]
METHODS = ("auto", "hien-chua", "hayashi-yamashita-fukushima", "chen-qi-sun", "qi-sun", "chen-tseng")


def solve(
    problem: VI,
    x0: Any = None,
    *,
    method: str = "auto",
    tol: Any = None,
    digits: int | None = None,
    y0: Any = None,
    max_iterations: int = 500,
    time_limit: float | None = None,
    **parameters: Any,
) -> Solution:
    """Solve a variational inequality until |x - Pi(x - F(x))| <= tol.

    `tol` is 1e-8 in float64, and 10^-digits with `digits`. The start is x0 = 0 and y0 = F(x0).
    Further keywords are the parameters of a named method.
    """
    if not isinstance(problem, VI):
        raise InputError(f"solve takes an LCP or a VI, not {problem!r}")
    run = _choose_method(method, parameters)
    ar, tolerance = _choose_arithmetic(tol, digits)
    limit, dim = positive_integer(max_iterations, "max_iterations"), problem.K.dim
    if time_limit is not None and rational(time_limit, "time_limit") < 0:
        raise InputError(f"time_limit must not be negative, but is {time_limit}")
    with ar.active():
        H = NaturalMap(problem, ar, time_limit)
        x = ar.zeros(dim) if x0 is None else ar.array(exact_vector(x0, dim, "x0"))
        start = H.point(x, None if y0 is None else ar.array(exact_vector(y0, dim, "y0")))
        return _Run(H, start, ar.number(tolerance)).follow(run(H, start, **parameters), limit)


def _choose_method(name: str, parameters: dict[str, Any]) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    module = name.replace("auto", "hien-chua").replace("-", "_")
    method: Method = getattr(importlib.import_module(f".{module}", __package__), module)
    known = list(inspect.signature(method).parameters)[2:]
    if unknown := sorted(set(parameters) - set(known)):
        raise InputError(f"method {name!r} has no parameter {unknown[0]!r}; it takes {', '.join(known) or 'none'}")
    return method


def _choose_arithmetic(tol: Any, digits: int | None) -> tuple[Floating, flint.fmpq]:
    bits = None if digits is None else bits_for(digits)
    tolerance = flint.fmpq(10) ** -int(digits or 8) if tol is None else rational(tol, "tol")
    if tolerance <= 0:
        raise InputError(f"tol must be positive, but is {tol}")
    return FLOAT64 if bits is None else Multiprecision(max(bits, -binary_exponent(tolerance)) + 96), tolerance


class _Run:
    def __init__(self, H: NaturalMap, start: Point, tolerance: Any) -> None:
        self._H, self._tolerance = H, tolerance
        self._best, self._least = start, H.ar.number(float("inf"))
        self._history: list[Iterate] = []

    def follow(self, states: Iterator[State], limit: int) -> Solution:
        try:
            if not self._H.is_finite(self._best):
                raise Stop(SolveStatus.NOT_FINITE, "F returns NaN or infinity at the start; pass another x0")
            self._least = self._H.residual(self._best)
            for state in states:
                if self._record(state):
                    return self._finish(SolveStatus.SOLVED, "the residual meets the tolerance")
                if len(self._history) > limit:
                    break
                self._H.watch_clock()
        except Stop as stop:
            return self._finish(stop.status, str(stop))
        except PrecisionError as error:
            return self._finish(SolveStatus.STALLED, f"the precision ran out ({error}); pass digits=...")
        return self._finish(SolveStatus.ITERATION_LIMIT, f"no solution within {limit} iterations")

    def _record(self, state: State) -> bool:
        H, point = self._H, state.point
        residual = H.residual(point)
        # A diverging x absorbs F(x) in x - F(x), and the residual then rounds to 0.
        trusted = max(residual, H.ar.eps * H.ar.norm(point.x))
        if trusted <= self._least or trusted <= self._tolerance:
            self._best, self._least = point, trusted
        details = {name: self._output(value) for name, value in state.details.items()}
        shown, mu, x, y = map(self._output, (residual, state.mu, point.x, point.y))
        self._history.append(Iterate(len(self._history), H.newton_steps, shown, mu, x, y, details))
        return bool(trusted <= self._tolerance)

    def _finish(self, status: SolveStatus, message: str) -> Solution:
        H, best = self._H, self._best
        residual = self._output(H.residual(best) if H.is_finite(best) else self._least)
        if status != SolveStatus.SOLVED:
            message = f"{message} (best residual {brief(residual)})"
        x, y, iterations = self._output(best.x), self._output(best.value), max(len(self._history) - 1, 0)
        objective = self._output(H.problem._objective(H.ar, best.x))
        return Solution(status, message, x, y, residual, iterations, H.newton_steps, tuple(self._history), objective)

    def _output(self, value: Any) -> Any:
        ar = self._H.ar
        if value is None or isinstance(value, bool | int | str):
            return value
        if ar is FLOAT64:
            return value if np.ndim(value) else float(value)
        return to_mpmath(value, ar.bits)
