"""Floating point of any precision.

Scalars are MPFR numbers, several times faster than mpmath's. Callers only ever see mpmath's.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import flint
import gmpy2
import mpmath
import numpy as np

from .balls import ball, solve_in_flint
from .base import Floating
from .exact import Array, Scalar, elementwise, rational, to_mpmath


class Multiprecision(Floating):
    def __init__(self, bits: int) -> None:
        self.bits = bits

    @contextmanager
    def active(self) -> Iterator[None]:
        with gmpy2.context(precision=self.bits), flint.ctx.workprec(self.bits), np.errstate(all="ignore"):
            yield

    def number(self, value: Any) -> Scalar:
        if isinstance(value, gmpy2.mpfr | int | float):
            return gmpy2.mpfr(value, self.bits)
        if isinstance(value, flint.arb):
            if not value.is_finite():
                return gmpy2.nan()
            mantissa, exponent = value.mid().man_exp()
            return gmpy2.mul_2exp(gmpy2.mpfr(int(mantissa), self.bits), int(exponent))
        exact = rational(value)
        return gmpy2.mpfr(gmpy2.mpq(int(exact.p), int(exact.q)), self.bits)

    def call(self, name: str, values: Any) -> Any:
        return elementwise(getattr(gmpy2, name), values)

    def is_finite(self, values: Any) -> bool:
        return all(map(gmpy2.is_finite, np.ravel(values)))

    def solve(self, matrix: Array, right: Array) -> Array:
        return self.array(solve_in_flint(elementwise(ball, matrix), elementwise(ball, right), "approx"))

    def eigh(self, matrix: Array) -> tuple[Array, Array]:
        with mpmath.workprec(self.bits):
            values, vectors = mpmath.eigsy(to_mpmath(matrix, self.bits))
        return self.array(list(values)), self.array(vectors.tolist())

    def svd(self, matrix: Array) -> tuple[Array, Array, Array]:
        with mpmath.workprec(self.bits):
            right, values, left = mpmath.svd_r(to_mpmath(matrix.T, self.bits))
        return self.array(left.tolist()).T, self.array(list(values)), self.array(right.tolist()).T
