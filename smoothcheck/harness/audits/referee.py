"""Judging one float64 result: it must be nearly right for nearly the given input."""

import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ...arithmetic.exact import Array, as_array, elementwise, fraction
from ...errors import InputError, PrecisionError
from ...sets.base import ConvexSet
from ..cases import Case, describe_error
from ..certified import CertifiedSet
from ..outcome import Outcome

ARGUMENTS = {
    "barrier": ("x",),
    "gradient": ("x",),
    "hessian": ("x",),
    "third": ("x", "h"),
    "project": ("z",),
    "project_jacobian": ("z",),
    "smooth": ("z", "mu"),
    "jacobian": ("z", "mu"),
    "mu_derivative": ("z", "mu"),
    "second_derivative": ("z", "mu", "u"),
}
LEAST_MU = 1e-6
"""Relative to the largest entry of z, or to 1. Slacks are about mu^2, so float64 has little left below it."""

_EPS = float(np.finfo(float).eps)
_ROUNDINGS = 256
_NUDGES = 3
_MEANINGLESS = 0.05


class Finding(Exception):
    """The code gave no usable result."""


def as_floats(case: Case) -> dict[str, Any]:
    """The case with each number moved to the nearest float64, and still exact."""
    exact = {name: elementwise(lambda v: Fraction(float(fraction(v))), as_array(value)) for name, value in case.items()}
    return {name: value.tolist() if np.ndim(value) else value for name, value in exact.items()}


class Referee:
    DIGITS = 30

    def __init__(self, K: ConvexSet, name: str, code: Callable[..., Any], tolerance: float) -> None:
        if not callable(code):
            raise InputError(f"{name} must be a function of ({', '.join(ARGUMENTS[name])}), not {code!r}")
        self.set, self.name, self.tolerance, self._code = K, name, tolerance, code
        self.signature = f"{name}({', '.join(ARGUMENTS[name])})"
        self._shape = (K.dim,) * (0 if name == "barrier" else 2 if name.endswith(("hessian", "jacobian")) else 1)

    def arguments(self, case: Case) -> list[Any]:
        return [np.array(case[name], dtype=float)[()] for name in ARGUMENTS[self.name]]

    def reference(self, arguments: list[Any]) -> Array:
        value = getattr(self.set, self.name)(*arguments, digits=self.DIGITS)
        return as_array(value).astype(float).reshape(self._shape)

    def reference_is_sound(self, case: Case) -> bool:
        """Whether the reference agrees with an enclosure. D Pi has none, nor has Pi without a theta."""
        if self.name == "project_jacobian" or (self.name == "project" and self.set.theta is None):
            return True
        arguments = self.arguments(case)
        try:
            balls = np.ravel(getattr(CertifiedSet(self.set, self.DIGITS), self.name)(*arguments))
        except PrecisionError:
            return False
        truth = self.reference(arguments)
        slack = self.tolerance * self._scale(arguments, truth) / 100 + 4 * _EPS * np.abs(truth).max() + 1e-60
        return all(abs(ball - float(value)) <= float(slack) for ball, value in zip(balls, truth.ravel(), strict=True))

    def call(self, arguments: list[Any]) -> Array:
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")
                # Copies, since the code may work in place.
                result = self._code(*(value.copy() if value.ndim else float(value) for value in arguments))
                result = as_array(result @ np.eye(self.set.dim) if hasattr(result, "matvec") else result)
        except Exception as error:
            raise Finding(f"it raises {describe_error(error)}") from None
        if np.squeeze(result).shape != np.squeeze(np.empty(self._shape)).shape:
            raise Finding(f"it returns the shape {result.shape} for {self._shape}")
        try:
            values = result.astype(complex).reshape(self._shape)
        except (TypeError, ValueError):
            raise Finding(f"it returns {result.flat[0]!r} for a number") from None
        if not np.isfinite(values).all() or values.imag.any():
            raise Finding(
                "it returns NaN or infinity" if not np.isfinite(values).all() else "it returns complex numbers"
            )
        return values.real

    def judge(self, case: Case) -> Outcome | None:
        """None where the oracle is not defined, or where float64 cannot be blamed for any result."""
        arguments = self.arguments(case)
        if "mu" in case and not case["mu"] >= LEAST_MU * max(1, *np.abs(arguments[0])):
            return None
        try:
            if self.name == "project_jacobian":
                # This raises within float64's rounding of a kink, where the reference would still see a derivative.
                self.set.project_jacobian(*arguments)
            return self._compare(arguments, self.reference(arguments))
        except InputError:
            return None
        except PrecisionError as error:
            return Outcome(None, f"the reference failed: {error}")

    def _compare(self, arguments: list[Any], truth: Array) -> Outcome | None:
        scale = self._scale(arguments, truth)
        allowed = (self.tolerance + self._cancellation(arguments)) * scale
        try:
            result = self.call(arguments)
        except Finding as finding:
            meaningful = self._sensitivity(arguments, truth) <= _MEANINGLESS * scale or not scale
            return Outcome(False, str(finding), certified=True, score=np.inf) if meaningful else None
        if (error := np.abs(result - truth).max()) > allowed:
            allowed += self._sensitivity(arguments, truth)
        if error <= allowed:
            share = float(error / allowed) if error else 0.0
            summary = f"an error of {error:.2g}, where {allowed:.2g} is allowed"
            return Outcome(True, summary, score=share) if allowed <= _MEANINGLESS * scale or not scale else None
        place = np.unravel_index(np.abs(result - truth).argmax(), truth.shape)
        entry = f"entry {list(map(int, place))}" if place else "the value"
        summary = f"{entry} is {result[place]:.12g} for {truth[place]:.12g}, where an error of {allowed:.2g} is allowed"
        return Outcome(False, summary, certified=True, score=np.inf)

    def _scale(self, arguments: list[Any], truth: Array) -> float:
        """The size against which an error is measured, which does not vanish merely because the result does."""
        floor = {"gradient": 0.0, "hessian": 0.0, "third": 0.0}.get(self.name, 1.0)
        if self.name in ("project", "smooth"):
            floor = max(1, *np.abs(arguments[0]))
        elif self.name == "second_derivative":
            floor = arguments[2] @ arguments[2] / max(arguments[1], *np.abs(arguments[0]))
        return float(max(floor, np.abs(truth).max()))

    def _cancellation(self, arguments: list[Any]) -> float:
        """The textbook formulas for derivatives go through a slack of about mu^2 / |z|, with an error of eps |z|."""
        power = {"jacobian": 2, "mu_derivative": 2, "second_derivative": 3}.get(self.name)
        return float(16 * _EPS * (np.linalg.norm(arguments[0]) / arguments[1]) ** power) if power else 0.0

    def _sensitivity(self, arguments: list[Any], truth: Array) -> float:
        """How far the true result moves when the point moves by as much as the code may fairly move it."""
        point = arguments[0]
        if ARGUMENTS[self.name][0] == "z":
            reach = self.tolerance * max(1, *np.abs(point))
        else:
            reach = _ROUNDINGS * _EPS * max(0 if self.set._is_cone else 1, *np.abs(point))
        nudges = np.random.default_rng(0).choice([-1, -0.5, 0.5, 1], (_NUDGES, len(point))) * reach
        moved = (self.reference([point + sign * nudge, *arguments[1:]]) for nudge in nudges for sign in (1, -1))
        return 2 * max(float(np.abs(value - truth).max()) for value in moved)
