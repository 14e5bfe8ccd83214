"""Smoothing Newton on the scaled natural map, with y = F(x) and a cut of mu in every step."""

from collections import deque
from collections.abc import Generator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from ..arithmetic.exact import Array, Scalar
from ..errors import PrecisionError
from ..sets.smoothing import Smoothing
from .natural_map import NaturalMap, Point, State
from .scaling import Scaling, typical_size
from .step_solver import StepSolver

_FORCING = 0.1
_BOLD_CUT = 0.1
_HALVINGS = 14
_PATIENCE = 8
_RESCALING_RATIO = 100


class Ending(Enum):
    """Why a descent gave up."""

    ROUNDING = auto()
    SLOW = auto()
    SINGULAR = auto()
    UNDEFINED = auto()


class Outcome(NamedTuple):
    ending: Ending
    point: Point


@dataclass(frozen=True)
class _Trial:
    """A point and a mu, with the scaled gap G = x - p_mu(x - F(x)) and the merit |(G, sqrt(theta) mu)|."""

    point: Point
    mu: Scalar
    smoothing: Smoothing
    gap: Array
    merit: Scalar
    size: Scalar


class Continuation:
    """Descents on one problem, which share its scaling and its factorisations."""

    def __init__(self, H: NaturalMap, start: Point) -> None:
        self._H, self._ar = H, H.ar
        self._root = H.ar.sqrt(H.ar.number(H.K.theta or H.K.dim))
        self._steps = StepSolver(H)
        self._M = H.jacobian(start.x)
        self.scaling = Scaling.of(H.ar, H.K, self._M)
        self._steps.use(self.scaling.matrix(self._M))

    def descend(self, start: Point, smoothness: float = 1, careful: bool = False) -> Generator[State, None, Outcome]:
        """Iterate until progress ends. The first mu is `smoothness` times the gap over sqrt(theta).

        A careful descent stays near the path of the smoothed solutions.
        """
        ar, regularised, length = self._ar, False, 1.0
        self._linearise(start)
        now = self._begin(start, smoothness)
        merits: deque[Scalar] = deque(maxlen=_PATIENCE)
        while True:
            relative = min(1, now.merit / now.size)
            target = self._next_mu(now, relative, length, careful)
            found = self._step(now, target, relative if regularised else 0, reuse=length == 1)
            if isinstance(found, Ending) and not regularised:
                # A solution that is not unique makes the Newton matrix singular; M + eps I does not.
                regularised = True
                found = self._step(now, target, relative, reuse=False)
            at_floor = relative <= 256 * ar.eps
            if isinstance(found, Ending):
                return Outcome(Ending.ROUNDING if at_floor else found, now.point)
            merits.append(now.merit)
            now, length = found
            counts = {"krylov_steps": self._steps.krylov_steps, "factorisations": self._steps.factorisations}
            yield State(now.point, now.mu, {"length": length, "merit": now.merit, **counts})
            if at_floor and now.merit > 0.9 * merits[-1]:
                return Outcome(Ending.ROUNDING, now.point)
            if len(merits) == _PATIENCE and now.merit > (0.95 if careful else 0.8) * merits[0]:
                return Outcome(Ending.SLOW, now.point)
            if self._linearise(now.point):
                now = self._begin(now.point, 1)

    def _linearise(self, point: Point) -> bool:
        """Take the Jacobian at the point, and say whether it has changed enough to need a new scaling."""
        if (M := self._H.jacobian(point.x)) is self._M and self._H.is_affine:
            return False
        self._M, old = M, self.scaling
        ratio = typical_size(self._ar, M, old.stretch) / old.size
        if ratio and not 1 / _RESCALING_RATIO < ratio < _RESCALING_RATIO:
            self.scaling = Scaling.of(self._ar, self._H.K, M)
        self._steps.use(self.scaling.matrix(M))
        return self.scaling is not old

    def _begin(self, point: Point, smoothness: float) -> _Trial:
        ar, (x, y) = self._ar, self.scaling.pair(point.x, point.value)
        gap = ar.norm(x - self._H.K._project(ar, x - y))
        return self._trial(point, smoothness * (max(gap, ar.eps * ar.norm(x - y)) or ar.eps) / self._root)

    def _trial(self, point: Point, mu: Scalar) -> _Trial:
        ar, (x, y) = self._ar, self.scaling.pair(point.x, point.value)
        smoothing = self._H.smooth(x - y, mu)
        gap = x - smoothing.point
        merit = ar.sqrt(gap @ gap + (self._root * mu) ** 2)
        return _Trial(point, mu, smoothing, gap, merit, max(ar.norm(x), ar.norm(smoothing.point)) or merit)

    def _next_mu(self, now: _Trial, relative: Scalar, length: float, careful: bool) -> Scalar:
        level = now.merit / self._root
        if careful:
            centred = self._ar.norm(now.gap) <= self._root * now.mu / 2
            return now.mu * (0.2 if length == 1 else 0.6) if centred else now.mu
        # The cut deepens near a solution, which makes the convergence superlinear.
        cut = _BOLD_CUT * min(1, 100 * relative) ** (0.5 if self._ar.bits <= 53 else 1) if length > 0.2 else 0.5
        return min(now.mu, max(cut * level, self._ar.eps * now.size / 2**20))

    def _step(self, now: _Trial, target: Scalar, shift: Any, reuse: bool) -> tuple[_Trial, float] | Ending:
        """Newton's step for G = 0 and mu = target, shortened until it lowers the merit."""
        H = self._H
        right = now.smoothing.mu_derivative(now.mu) * (target - now.mu) - now.gap
        step = self._steps.solve(now.smoothing.apply, right, _FORCING, shift, reuse)
        if step is None:
            return Ending.SINGULAR
        step, ending = step / self.scaling.stretch, Ending.UNDEFINED
        for length in (0.5**halvings for halvings in range(_HALVINGS)):
            point = H.point(now.point.x + length * step)
            if not H.is_finite(point):
                continue
            ending = Ending.SLOW
            try:
                trial = self._trial(point, (1 - length) * now.mu + length * target)
            except PrecisionError:
                continue
            if trial.merit < (1 - length / 10_000) * now.merit:
                return trial, length
        return ending
