"""Matrices of integers that stand for multiples of a power of two, which FLINT multiplies fast."""

import flint
import gmpy2
import numpy as np

from .exact import Array


def exponent(values: Array) -> int:
    """The least e with every |value| < 2^e, for MPFR numbers; 0 if all are zero."""
    return int(gmpy2.get_exp(gmpy2.mpfr(max(values.max(), -values.min()))))


def to_integers(values: Array, bits: int) -> Array:
    """MPFR numbers in units of 2^-bits, rounded in the current context."""
    scaled = (values * gmpy2.mul_2exp(gmpy2.mpfr(1), bits)).ravel().tolist()
    return _objects([int(value) for value in scaled], values.shape)


def from_integers(values: Array, bits: int) -> Array:
    unit = gmpy2.mul_2exp(gmpy2.mpfr(1), -bits)
    return _objects([unit * int(value) for value in values.ravel().tolist()], values.shape)


def pack(matrix: Array) -> flint.fmpz_mat:
    return flint.fmpz_mat(*matrix.shape, matrix.ravel().tolist())


def unpack(matrix: flint.fmpz_mat) -> Array:
    return _objects(matrix.entries(), (matrix.nrows(), matrix.ncols()))


def product(left: Array, right: Array, bits: int) -> Array:
    """The product of MPFR matrices, with an error of about 2^-bits times the product of their norms."""
    first, second = bits - exponent(left), bits - exponent(right)
    return from_integers(unpack(pack(to_integers(left, first)) * pack(to_integers(right, second))), first + second)


def _objects(entries: list[object], shape: tuple[int, ...]) -> Array:
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape)
