"""The linear algebra of the automatic method: (I - D + D M) u = D force, by the cheapest means that works.

A large system is first given to a Krylov method, for about as long as a factorisation would take. Once that
fails, matrices are factorised, and each factorisation preconditions the next steps for as long as it is good.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator, splu

from ..arithmetic.exact import Array, Scalar
from ..errors import PrecisionError
from ..sets.smoothing import LinearMap
from .krylov import limited_gmres, smoothed_conjugate_gradients
from .natural_map import NaturalMap
from .scaling import block_sizes

_SMALL = 200
_LARGEST_DENSE = 5000
_LARGEST_SPARSE_BLOCK = 100
_SPARSE_KRYLOV_STEPS = 150
_MOST_KRYLOV_STEPS = 2000
_REUSE_STEPS = 8


class Step(NamedTuple):
    u: Array
    error: Array
    """What an inexact u leaves of the right side."""


class StepSolver:
    """Newton systems with one set K and a slowly changing Jacobian."""

    def __init__(self, H: NaturalMap) -> None:
        self._H, self._dim = H, H.K.dim
        self._sizes = block_sizes(H.K)
        self._inverse: Callable[[Array], Array] | None = None
        self._jacobian: _Jacobian
        self.krylov_steps = self.factorisations = 0

    def use(self, M: Any) -> None:
        self._jacobian = _Jacobian(M)

    def product(self, h: Array) -> Array:
        return self._jacobian.matrix @ h

    def solve(self, D: LinearMap, force: Array, tolerance: Scalar, shift: Scalar, reuse: bool) -> Step | None:
        """The step for M + shift I, or None if the matrix is singular. `reuse` allows an old factorisation."""
        H, right = self._H, D(force)
        H.newton_steps += 1
        if H.ar.bits <= 53 and self._dim > _SMALL and (reuse or self._inverse is None):
            step = self._iterate(D, force, right, tolerance, shift)
            if np.linalg.norm(step.error) <= 2 * tolerance or not self._can_factorise():
                return step
        self.factorisations += 1
        try:
            self._inverse = (self._factorise_sparse if self._is_sparse() else self._factorise_dense)(D, shift)
            u = self._inverse(right)
        except PrecisionError:
            return None
        return Step(u, 0 * u) if H.ar.is_finite(u) else None

    def _is_sparse(self) -> bool:
        small_blocks = self._sizes.max() <= _LARGEST_SPARSE_BLOCK
        return bool(sparse.issparse(self._jacobian.matrix) and self._dim > _SMALL and small_blocks)

    def _can_factorise(self) -> bool:
        return self._dim <= _LARGEST_DENSE or isinstance(self._jacobian.matrix, np.ndarray) or self._is_sparse()

    def _iterate(self, D: LinearMap, force: Array, right: Array, tolerance: float, shift: float) -> Step:
        jacobian, inverse = self._jacobian, self._inverse

        def excess(h: Array, product: Callable[[Array], Array] = jacobian.matrix.__matmul__) -> Array:
            self._H.watch_clock()
            self.krylov_steps += 1
            return product(h) - (1 - shift) * h

        def newton(h: Array) -> Array:
            return h + D(excess(h))

        budget = _SPARSE_KRYLOV_STEPS if self._is_sparse() else self._dim // 2
        budget = budget if self._can_factorise() else _MOST_KRYLOV_STEPS
        u = None
        if inverse is not None:
            u = inverse(limited_gmres(lambda h: newton(inverse(h)), right, tolerance / 10, _REUSE_STEPS))
        elif jacobian.is_symmetric:
            u = smoothed_conjugate_gradients(
                partial(excess, product=jacobian.quick_product), D, force, tolerance, budget
            )
        if u is None:
            u = limited_gmres(newton, right, tolerance, budget // 2)
        return Step(u, right - newton(u))

    def _factorise_dense(self, D: LinearMap, shift: Scalar) -> Callable[[Array], Array]:
        ar, diagonal = self._H.ar, np.diag_indices(self._dim)
        columns = self._jacobian.dense.T.copy()
        columns[diagonal] += shift - 1
        matrix = D(columns).T
        matrix[diagonal] += 1
        if ar.bits > 53:
            return lambda right: ar.solve(matrix, right)
        factors, pivots, singular = lapack.dgetrf(matrix, overwrite_a=True)
        if singular:
            raise PrecisionError("the Newton matrix is singular")
        return lambda right: lapack.dgetrs(factors, pivots, right)[0]

    def _factorise_sparse(self, D: LinearMap, shift: float) -> Callable[[Array], Array]:
        identity = sparse.eye_array(self._dim)
        matrix = identity + _block_diagonal(D, self._sizes) @ (self._jacobian.matrix + (shift - 1) * identity)
        # A symmetric M makes the matrix a row scaling of a symmetric one, whose ordering halves the fill.
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 1e-3, "options": {"SymmetricMode": True}}
        definite = self._jacobian.is_symmetric and self._jacobian.matrix.diagonal().min() > 0
        try:
            return splu(sparse.csc_array(matrix), **(options if definite else {})).solve
        except RuntimeError:
            raise PrecisionError("the Newton matrix is singular") from None


class _Jacobian:
    """A dense, sparse or operator M, with what is worth knowing about it."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix

    @cached_property
    def dense(self) -> Array:
        if isinstance(self.matrix, LinearOperator):
            return self.matrix @ np.eye(self.matrix.shape[0])
        return self.matrix.toarray() if sparse.issparse(self.matrix) else self.matrix

    @cached_property
    def is_symmetric(self) -> bool:
        u, v = np.random.default_rng(0).standard_normal((2, self.matrix.shape[0]))
        image = self.matrix @ u
        return bool(abs(v @ image - u @ (self.matrix @ v)) <= 1e-10 * np.linalg.norm(image))

    @cached_property
    def quick_product(self) -> Callable[[Array], Array]:
        """A dense product is bound by memory, and one triangle in float32 is ample for an inexact step."""
        if not isinstance(self.matrix, np.ndarray):
            return self.matrix.__matmul__
        single = self.matrix.astype(np.float32, order="C").T
        return lambda h: blas.ssymv(1, single, h.astype(np.float32), lower=True)


def _block_diagonal(D: LinearMap, sizes: Array) -> Any:
    """D as a sparse matrix. Probe k holds the k-th unit vector of every block at once."""
    starts, orders = np.repeat(np.cumsum(sizes) - sizes, sizes), np.repeat(sizes, sizes)
    offsets = np.arange(sizes.max())[:, None]
    images = D((np.arange(len(starts)) - starts == offsets).astype(float))
    offset, row = np.nonzero(offsets < orders)
    return sparse.csr_array((images[offset, row], (row, starts[row] + offset)), shape=(len(starts),) * 2)
