"""The barrier -log det A(x), for a linear map A into the symmetric matrices."""

from abc import abstractmethod

from ..arithmetic.base import Arithmetic
from ..arithmetic.exact import Array, Scalar
from .base import ConvexSet


class LogDetCone(ConvexSet):
    """The cone on which A(x) is positive semidefinite."""

    @abstractmethod
    def _lift(self, ar: Arithmetic, x: Array) -> Array:
        """A(x), for a point or for each row of a matrix."""

    @abstractmethod
    def _adjoint(self, ar: Arithmetic, matrix: Array) -> Array:
        """The adjoint of A, for a symmetric matrix or a stack of them."""

    def _is_interior(self, ar: Arithmetic, x: Array) -> bool:
        return ar.pivots(self._lift(ar, x)) is not None

    def _barrier(self, ar: Arithmetic, x: Array) -> Scalar:
        return -ar.log(ar.pivots(self._lift(ar, x))).sum()

    def _gradient(self, ar: Arithmetic, x: Array) -> Array:
        return -self._adjoint(ar, ar.inverse(self._lift(ar, x)))

    def _hessian(self, ar: Arithmetic, x: Array) -> Array:
        inverse = ar.inverse(self._lift(ar, x))
        return self._adjoint(ar, inverse @ self._lift(ar, ar.eye(self.dim)) @ inverse)

    def _third(self, ar: Arithmetic, x: Array, h: Array) -> Array:
        inverse = ar.inverse(self._lift(ar, x))
        step = inverse @ self._lift(ar, h)
        return -2 * self._adjoint(ar, step @ step @ inverse)
