"""One loop for every method: it alone decides when a problem is solved."""

import importlib
import inspect
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import flint
import numpy as np

from ..arithmetic.base import Floating
from ..arithmetic.exact import binary_exponent, bits_for, exact_vector, positive_integer, rational, to_mpmath
from ..arithmetic.float64 import FLOAT64
from ..arithmetic.multiprecision import Multiprecision
from ..errors import InputError, PrecisionError
from ..problems.semidefinite import SDP
from ..problems.variational import VI
from .display import brief, print_iterate
from .natural_map import NaturalMap, Point, State
from .solution import Iterate, Origin, Solution, SolveStatus, Stop

Method = Callable[..., Iterator[State]]
_LARGEST_RECHECKED = 300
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
    callback: Callable[[Iterate], Any] | None = None,
    verbose: bool = False,
    **parameters: Any,
) -> Solution:
    """Solve a variational inequality until |x - Pi(x - F(x))| <= tol.

    `tol` is 1e-8 in float64, and 10^-digits with `digits`. The start is x0 = 0 and y0 = F(x0); x0 may be an
    earlier Solution. `callback` is given each Iterate, and ends the run by returning True. `verbose` prints a
    line for each. Further keywords are the parameters of a named method.
    """
    if not isinstance(problem, VI):
        raise InputError(f"solve takes an LCP, a VI or an SDP, not {problem!r}")
    run = _choose_method(method, parameters)
    ar, tolerance = _choose_arithmetic(tol, digits, doubled=method == "auto" and isinstance(problem, SDP))
    limit, dim = positive_integer(max_iterations, "max_iterations"), problem.K.dim
    seconds = None if time_limit in (None, math.inf) else rational(time_limit, "time_limit")
    if seconds is not None and seconds < 0:
        raise InputError(f"time_limit must not be negative, but is {time_limit}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of one Iterate, not {callback!r}")
    observers = [observer for observer in (print_iterate if verbose else None, callback) if observer]
    x0 = x0.x if isinstance(x0, Solution) else x0
    with ar.active():
        try:
            H = NaturalMap(problem, ar, None if seconds is None else float(seconds))
            x = ar.zeros(dim) if x0 is None else ar.array(exact_vector(x0, dim, "x0"))
            y = None if y0 is None else ar.array(exact_vector(y0, dim, "y0"))
        except OverflowError:
            raise InputError("a number is too large for float64; pass digits=...") from None
        start = H.point(x, y)
        solution = _Run(H, start, ar.number(tolerance), observers).follow(run(H, start, **parameters), limit)
    if verbose:
        print(f"{solution.status}: {solution.message}")
    return solution


def _choose_method(name: str, parameters: dict[str, Any]) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    module = name.replace("-", "_")
    method: Method = getattr(importlib.import_module(f".{module}", __package__), module)
    known = list(inspect.signature(method).parameters)[2:]
    if unknown := sorted(set(parameters) - set(known)):
        raise InputError(f"method {name!r} has no parameter {unknown[0]!r}; it takes {', '.join(known) or 'none'}")
    return method


def _choose_arithmetic(tol: Any, digits: int | None, doubled: bool) -> tuple[Floating, flint.fmpq]:
    """The duality gap of a program may have to fall to the square of the tolerance, which takes doubled bits."""
    bits = None if digits is None else bits_for(digits)
    tolerance = flint.fmpq(10) ** -int(digits or 8) if tol is None else rational(tol, "tol")
    if tolerance <= 0:
        raise InputError(f"tol must be positive, but is {tol}")
    if bits is None:
        return FLOAT64, tolerance
    return Multiprecision((1 + doubled) * max(bits, -binary_exponent(tolerance)) + 96), tolerance


class _Run:
    def __init__(self, H: NaturalMap, start: Point, tolerance: Any, observers: list[Callable[[Iterate], Any]]) -> None:
        self._H, self._tolerance, self._observers = H, tolerance, observers
        self._best, self._least = start, H.ar.number(math.inf)
        self._history: list[Iterate] = []
        self._began = time.monotonic()

    def follow(self, states: Iterator[State], limit: int) -> Solution:
        try:
            if not self._H.is_finite(self._best):
                raise Stop(SolveStatus.NOT_FINITE, "F returns NaN or infinity at the start; pass another x0")
            self._least = self._trusted_residual(self._best)
            if not self._H.ar.is_finite(self._least):
                raise Stop(SolveStatus.NOT_FINITE, "the residual overflows float64; rescale, or pass digits=...")
            for state in states:
                solved = self._record(state)
                answers = [observer(self._history[-1]) for observer in self._observers]
                if solved:
                    return self._finish(SolveStatus.SOLVED, "the residual meets the tolerance")
                if any(answer is True or answer is np.True_ for answer in answers):
                    raise Stop(SolveStatus.INTERRUPTED, "the callback ended the run")
                if len(self._history) > limit:
                    break
                self._H.watch_clock()
        except Stop as stop:
            return self._finish(stop.status, str(stop), stop.certificate)
        except PrecisionError as error:
            return self._finish(SolveStatus.STALLED, f"the precision ran out ({error}); raise tol or digits")
        return self._finish(SolveStatus.ITERATION_LIMIT, f"no solution within {limit} iterations")

    def _trusted_residual(self, point: Point) -> Any:
        """A large x absorbs F(x) in x - F(x), and the residual then rounds to 0. More bits tell the truth."""
        H, residual = self._H, self._H.residual(point)
        noise = H.ar.eps * H.ar.norm(point.x)
        if residual <= self._tolerance < noise < math.inf and H.is_exact and H.K.dim <= _LARGEST_RECHECKED:
            fine = Multiprecision(2 * H.ar.bits + max(binary_exponent(point.x), 0))
            with fine.active():
                precise = H.in_arithmetic(fine)
                residual, noise = (
                    precise.residual(precise.point(fine.array(point.x))),
                    fine.eps * fine.number(noise / H.ar.eps),
                )
            return H.ar.number(max(residual, noise))
        return max(residual, noise)

    def _record(self, state: State) -> bool:
        H, point = self._H, state.point
        if not H.is_finite(point):
            raise Stop(SolveStatus.NOT_FINITE, "an iterate, or F at it, holds NaN or infinity")
        if self._trusted_residual(point) <= self._tolerance:
            # Nothing that a method has computed takes part in the verdict.
            point = H.point(point.x, point.y)
        trusted = self._trusted_residual(point)
        if trusted <= self._least or trusted <= self._tolerance:
            self._best, self._least = point, trusted
        details = {name: self._output(value) for name, value in state.details.items()}
        shown, mu, x, y = map(self._output, (H.residual(point), state.mu, point.x, point.y))
        self._history.append(Iterate(len(self._history), H.newton_steps, shown, mu, x, y, details))
        return bool(trusted <= self._tolerance)

    def _finish(self, status: SolveStatus, message: str, certificate: Any = None) -> Solution:
        H, best = self._H, self._best
        solved = status == SolveStatus.SOLVED
        residual = self._output(min(H.residual(best), self._least) if solved else self._least)
        if status not in (SolveStatus.SOLVED, SolveStatus.INFEASIBLE):
            message = f"{message} (best residual {brief(residual)})"
        return Solution(
            status,
            message,
            self._output(best.x),
            self._output(best.value),
            residual,
            iterations=max(len(self._history) - 1, 0),
            newton_steps=H.newton_steps,
            history=tuple(self._history),
            objective=None if status == SolveStatus.INFEASIBLE else self._output(H.problem._objective(H.ar, best.x)),
            certificate=self._output(certificate),
            seconds=time.monotonic() - self._began,
            _origin=Origin(H.problem, H.ar),
        )

    def _output(self, value: Any) -> Any:
        ar = self._H.ar
        if value is None or isinstance(value, bool | int | str):
            return value
        if ar is FLOAT64:
            return value.copy() if np.ndim(value) else float(value)
        return to_mpmath(value, ar.bits)
