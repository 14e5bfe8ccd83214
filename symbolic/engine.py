"""Comparing the numeric engine with a derivation, at exact points."""

from typing import Any

import mpmath
import sympy as sp

import smoothcheck as sc

from . import definitions
from .definitions import Barrier, at

INTERIOR = {"x": sc.interior_points(), "h": sc.directions(), "mu": sc.mus()}
ANYWHERE = {"z": sc.points(), "mu": sc.mus()}


def numbers(expression: sp.Matrix) -> mpmath.matrix:
    return mpmath.matrix(expression.evalf(mpmath.mp.dps).tolist())


def agrees_inside(K: sc.CertifiedSet, barrier: Barrier, x: Any, h: Any, mu: Any) -> list[Any]:
    """The barrier's oracles at x; and the smoothing kernel at z = x + mu^2 grad f(x), where p is x with no solve."""

    def value(expression: Any) -> Any:
        return at(expression, [*barrier.x, *barrier.h, definitions.mu], [*x, *h, mu])

    z, engine = numbers(value(barrier.preimage(barrier.x))), K.numeric
    return [
        sc.equal(engine.gradient(x, K.digits), value(barrier.gradient)),
        sc.equal(engine.hessian(x, K.digits), value(barrier.hessian)),
        sc.equal(engine.third(x, h, K.digits), value(barrier.third)),
        sc.equal(engine.smooth(z, mu, K.digits), x),
        sc.equal(engine.jacobian(z, mu, K.digits), numbers(value(barrier.inverse_jacobian(barrier.x))) ** -1),
    ]


def agrees_with_closed_form(K: sc.CertifiedSet, smoothing: sp.Matrix, symbols: Any, z: Any, mu: Any) -> Any:
    return sc.equal(K.numeric.smooth(z, mu, K.digits), at(smoothing, [*symbols, definitions.mu], [*z, mu]))
