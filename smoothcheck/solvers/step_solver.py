"""The linear algebra of the automatic method. A large system is solved by the first of these that works:

1. conjugate gradients or GMRES, preconditioned by Dp alone;
2. GMRES preconditioned by (M + balance I)^-1, for a constant M, so that one factorisation serves many steps;
3. a factorisation of the Newton matrix, which then preconditions the next steps for as long as it is good.

Each is given about the time that setting up the next would take, and is not tried again once it has failed.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arithmetic.exact import Array, Scalar
from ..errors import PrecisionError
from ..sets.product import factors
from ..sets.smoothing import Smoothing
from .jacobian import Inverse, Jacobian, block_diagonal
from .krylov import limited_gmres, smoothed_conjugate_gradients
from .natural_map import NaturalMap
from .scaling import block_sizes

_SMALL = 200
_LARGEST_DENSE = 5000
_LARGEST_SPARSE_BLOCK = 100
_MOST_KRYLOV_STEPS = 2000
_REUSE_STEPS = 8
_STALE_BALANCE = 3


@dataclass(frozen=True)
class Equation:
    """(I - D) u + D ((M + shift I) u + lag) / balance = aim for D = Dp, with a residual of about `tolerance`."""

    smoothing: Smoothing
    mu: Scalar
    balance: float
    shift: Scalar
    lag: Array
    aim: Array
    tolerance: Scalar


class Step(NamedTuple):
    u: Array
    lag: Array
    """What y should then lag behind F(x), if the step is inexact."""


def lag_weight(balance: float) -> float:
    """The weight of a lag beside a gap: a compromise between the scale of M and that of the balanced y."""
    return balance**-0.75


class StepSolver:
    """Newton systems with one set K and a slowly changing Jacobian."""

    def __init__(self, H: NaturalMap) -> None:
        self._H, self._dim, self._sizes = H, H.K.dim, block_sizes(H.K)
        self._is_large = H.ar.bits <= 53 and self._dim > _SMALL
        self._tries_plain, self._tries_resolvent = self._is_large, self._is_large and H.is_affine
        self._has_many_factors = len(list(factors(H.K))) > 8
        self._inverse: Inverse | None = None
        self._resolvent: tuple[float, Inverse] | None = None
        self.krylov_steps = self.factorisations = 0

    def use(self, M: Any) -> None:
        self._M = Jacobian(M)
        self._is_sparse = sparse.issparse(M) and self._is_large and self._sizes.max() <= _LARGEST_SPARSE_BLOCK
        self._can_factorise = self._is_sparse or self._dim <= _LARGEST_DENSE or isinstance(M, np.ndarray)
        self._tries_resolvent &= not self._is_sparse

    def solve(self, equation: Equation, reuse: bool) -> Step | None:
        """The step, or None if the matrix is singular. `reuse` says that little has changed since the last."""
        self._H.newton_steps += 1
        equation = replace(equation, smoothing=self._assembled(equation.smoothing))
        if self._tries_plain:
            step, met = self._by_plain_krylov(equation)
            if met or not self._can_factorise:
                return step
            self._tries_plain = False
        right, u = equation.aim - equation.smoothing.apply(equation.lag) / equation.balance, None
        if self._tries_resolvent:
            with suppress(PrecisionError):
                u = self._by_resolvent(equation, right)
            self._tries_resolvent = u is not None
        elif reuse and self._is_large and self._inverse:
            u = self._by_old_inverse(equation, right, self._inverse)
        if u is None:
            with suppress(PrecisionError):
                u = self._by_factorisation(equation, right)
        return Step(u, 0 * u) if u is not None and self._H.ar.is_finite(u) else None

    def _assembled(self, smoothing: Smoothing) -> Smoothing:
        """For a product of many small sets, one sparse matrix is far quicker than a call for each."""
        if not (self._is_large and self._has_many_factors and self._sizes.max() <= _LARGEST_SPARSE_BLOCK):
            return smoothing
        matrix = block_diagonal(smoothing.apply, self._sizes)
        return Smoothing(smoothing.point, smoothing.normal, lambda h: (matrix @ h.T).T)

    def _by_plain_krylov(self, equation: Equation) -> tuple[Step, bool]:
        """In the scale of M, where Dp is a good preconditioner: (M + balance mu^2 Hess f) (u - aim) = force."""
        smoothing, balance, M = equation.smoothing, equation.balance, self._M
        if balance != 1:
            z = smoothing.point + balance * smoothing.normal
            smoothing = self._assembled(self._H.smooth(z, equation.mu * balance**0.5))
        D, tolerance = smoothing.apply, equation.tolerance / lag_weight(balance)
        force = (balance - equation.shift) * equation.aim - M.matrix @ equation.aim - equation.lag

        def excess(h: Array, product: Callable[[Array], Array] = M.matrix.__matmul__) -> Array:
            self._count()
            return product(h) - (1 - equation.shift) * h

        u, right, budget = None, D(force), self._plain_budget()
        if M.is_symmetric:
            rough = partial(excess, product=M.rough_symmetric_product)
            u = smoothed_conjugate_gradients(rough, D, force, tolerance, budget)
        if u is None:
            u = limited_gmres(lambda h: h + D(excess(h)), right, tolerance, budget // 2)
        error = right - u - D(excess(u))
        step = Step(equation.aim + u, -error if balance != 1 else 0 * u)
        return step, bool(np.linalg.norm(error) <= 2 * tolerance)

    def _plain_budget(self) -> int:
        if not self._can_factorise:
            return _MOST_KRYLOV_STEPS
        if self._is_sparse:
            # Factorising the matrix of a plane grid costs about as much as sqrt(n) products.
            return max(150, int(1.5 * self._dim**0.5))
        return 20 + self._dim // (40 if self._tries_resolvent else 4)

    def _by_resolvent(self, equation: Equation, right: Array) -> Array | None:
        """This is GMRES on Douglas and Rachford's splitting. For u = (M + c I)^-1 c v, M u is c (v - u) for free."""
        wanted = equation.balance + equation.shift
        if self._resolvent is None or not 1 / _STALE_BALANCE < self._resolvent[0] / wanted < _STALE_BALANCE:
            self.factorisations += 1
            self._resolvent = wanted, self._M.rough_resolvent(wanted)
        c, resolvent = self._resolvent

        def apply(v: Array) -> Array:
            self._count()
            u = c * resolvent(v)
            return u + equation.smoothing.apply(
                c / equation.balance * v - (1 + (c - equation.shift) / equation.balance) * u
            )

        # The second pass makes up for float32.
        u, error = 0 * right, right
        for _ in range(2):
            size = np.linalg.norm(error) or 1.0
            u = u + size * c * resolvent(limited_gmres(apply, error / size, equation.tolerance / size, self._dim // 8))
            error = right - self._product(equation, u)
            if np.linalg.norm(error) <= 2 * equation.tolerance:
                return u
        return None

    def _by_old_inverse(self, equation: Equation, right: Array, inverse: Inverse) -> Array | None:
        tolerance = equation.tolerance / 10
        u = inverse(limited_gmres(lambda v: self._product(equation, inverse(v)), right, tolerance, _REUSE_STEPS))
        return u if np.linalg.norm(right - self._product(equation, u)) <= 2 * tolerance else None

    def _by_factorisation(self, equation: Equation, right: Array) -> Array:
        self.factorisations += 1
        self._inverse, terms = None, (equation.smoothing.apply, equation.shift, equation.balance)
        if self._is_sparse:
            self._inverse = self._M.sparse_newton_inverse(self._sizes, *terms)
        else:
            self._inverse = self._M.dense_newton_inverse(self._H.ar, *terms)
        return self._inverse(right)

    def _product(self, equation: Equation, u: Array) -> Array:
        self._count()
        return u + equation.smoothing.apply((self._M.matrix @ u + equation.shift * u) / equation.balance - u)

    def _count(self) -> None:
        self._H.watch_clock()
        self.krylov_steps += 1
