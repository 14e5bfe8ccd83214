"""Rescaling a problem so that its Jacobian has entries near 1, without changing its set."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..arithmetic.base import Floating
from ..arithmetic.exact import Array, Scalar
from ..sets.base import ConvexSet
from ..sets.box import Box
from ..sets.orthant import Orthant
from ..sets.product import Product

_SWEEPS = 12


def factors(K: ConvexSet) -> Iterator[ConvexSet]:
    """The factors of a product, however it is nested."""
    if isinstance(K, Product):
        for factor in K.sets:
            yield from factors(factor)
    else:
        yield K


def block_sizes(K: ConvexSet) -> Array:
    """The orders of the diagonal blocks of Dp."""
    return np.concatenate([np.ones(S.dim, int) if isinstance(S, Orthant | Box) else [S.dim] for S in factors(K)])


def probes(dim: int, count: int) -> Array:
    """Rows of random signs, the same on every call."""
    return np.random.default_rng(0).choice([-1.0, 1.0], (count, dim))


@dataclass(frozen=True)
class Scaling:
    """The problem in x' = stretch x, with the map F' = F / (size stretch).

    The stretch is constant on each factor of a cone and 1 elsewhere, so the set and any symmetry of M are kept.
    """

    stretch: Array
    size: Scalar

    @classmethod
    def of(cls, ar: Floating, K: ConvexSet, M: Any) -> "Scaling":
        stretch = ar.array(np.ones(K.dim))
        if not isinstance(M, LinearOperator) and K._is_cone and len(sizes := block_sizes(K)) > 1:
            stretch = _equilibrate(ar, M, sizes)
        return cls(stretch, typical_size(ar, M, stretch) or ar.number(1))

    def pair(self, x: Array, y: Array) -> tuple[Array, Array]:
        return x * self.stretch, y / (self.size * self.stretch)

    def matrix(self, M: Any) -> Any:
        """The Jacobian of the scaled map."""
        columns = 1 / self.stretch
        rows = columns / self.size
        if isinstance(M, LinearOperator):
            return LinearOperator(M.shape, lambda h: rows * (M @ (columns * h.ravel())), dtype=float)
        if sparse.issparse(M):
            return sparse.csr_array(sparse.diags_array(rows) @ M @ sparse.diags_array(columns))
        scaled = M * columns
        scaled *= rows[:, None]
        return scaled


def typical_size(ar: Floating, M: Any, stretch: Array) -> Scalar:
    """The mean eigenvalue of the stretched M, unless that is far below its typical singular value."""
    if len(stretch) <= 64 and isinstance(M, np.ndarray):
        matrix = M / np.outer(stretch, stretch)
        mean, spread = np.abs(np.diagonal(matrix)).sum(), ar.norm(matrix) * len(stretch) ** 0.5
    else:
        signs = ar.array(probes(len(stretch), 3))
        images = np.array([M @ (sign / stretch) / stretch for sign in signs])
        trace = (signs * images).sum() / 3 if isinstance(M, LinearOperator) else (M.diagonal() / stretch**2).sum()
        mean, spread = abs(trace), ar.norm(images) * (len(stretch) / 3) ** 0.5
    return max(mean, spread / 4) / len(stretch)


def _equilibrate(ar: Floating, M: Any, sizes: Array) -> Array:
    """Ruiz's method: stretch each block until the largest entry in its rows and columns is near 1."""
    magnitudes, starts = abs(M), np.cumsum(sizes) - sizes
    stretch = ar.array(np.ones(M.shape[0]))
    for _ in range(_SWEEPS):
        scaled = Scaling(stretch, 1).matrix(magnitudes)
        peaks = [scaled.max(axis=axis) for axis in (0, 1)]
        largest = np.maximum(*(peak.toarray().ravel() if sparse.issparse(peak) else peak for peak in peaks))
        largest = np.maximum.reduceat(largest, starts)
        largest[largest == 0] = ar.number(1)
        stretch = stretch * np.repeat(ar.sqrt(largest), sizes)
        if largest.min() > 0.5 and largest.max() < 2:
            break
    return stretch
