"""Scalar equations that come as a sum of terms, for which no bracket is known in advance."""

import math
from collections.abc import Callable, Sequence

from ..errors import PrecisionError
from .base import Floating
from .exact import Scalar

Terms = Sequence[tuple[Scalar, Scalar]]
"""The terms of a sum, each with its slope."""


def crossing(
    ar: Floating, terms: Callable[[Scalar], Terms], start: Scalar, lower: Scalar = -math.inf, upper: Scalar = math.inf
) -> Scalar:
    """Where a sum crosses 0 from below, to within the rounding of its terms or of the argument.

    Newton's method runs on the logarithm of the positive terms over the negative ones, in which exponentials
    are straight lines. Where it falters, strides that double find a bracket and bisection closes it.
    """
    noise, reach, previous = 4 * ar.eps, ar.number(8), math.inf
    u, ends = start, [lower, upper]
    steps: list[Scalar] = [None, None]
    for _ in range(200 + 4 * ar.bits):
        imbalance, step = _newton(ar, terms(u))
        side, resolution = int(imbalance > 0), noise * max(abs(u), 1)
        ends[side], steps[side] = u, step
        width = ends[1] - ends[0]
        if abs(imbalance) <= 2 * noise or min(abs(step), width) <= resolution:
            return u
        best = 1 - side if steps[1 - side] is not None and abs(steps[1 - side]) < abs(step) else side
        trial, length = ends[best] + steps[best], abs(steps[best])
        if length <= min(reach, previous / 2) and ends[0] < trial < ends[1]:
            u, previous = trial, length
        elif steps[1 - side] is None and width <= reach:
            u = ends[1 - side]
        else:
            previous = min(max(reach, 4 * resolution), width / 2)
            u, reach = u + (1 - 2 * side) * previous, max(reach, 2 * previous)
    raise PrecisionError("a scalar equation did not converge")


def positive_crossing(ar: Floating, terms: Callable[[Scalar], Terms], guess: Scalar) -> Scalar:
    """The same for a positive unknown x, with the slopes taken in log x."""
    return guess * ar.exp(crossing(ar, lambda u: terms(guess * ar.exp(u)), ar.number(0)))


def _newton(ar: Floating, terms: Terms) -> tuple[Scalar, Scalar]:
    """The logarithm of the ratio and Newton's step for it, which is infinite where there is none."""
    rising = falling = rising_slope = falling_slope = 0
    for value, slope in terms:
        if value >= 0:
            rising, rising_slope = rising + value, rising_slope + slope
        else:
            falling, falling_slope = falling - value, falling_slope - slope
    if not rising + falling < math.inf:
        raise PrecisionError("a scalar equation left the range of the arithmetic")
    if not (rising and falling):
        return (math.inf if rising else -math.inf if falling else 0), math.inf
    imbalance, slope = ar.log(rising / falling), rising_slope / rising - falling_slope / falling
    return imbalance, -imbalance / slope if 0 < slope < math.inf else math.inf
