"""Faces of a cone, from their definition. No formula of any paper is used here."""

from functools import lru_cache
from typing import Any

import mpmath
import numpy as np

import smoothcheck as sc

from .limits import eigenspace, oblique


def complementary_face(K: sc.CertifiedSet, x: Any) -> mpmath.matrix:
    """The projector onto the span of the face complementary to that of x: the dual points orthogonal to x."""
    return _span(K.numeric.dual(), tuple(x), K.digits)


def complementary_faces(K: sc.CertifiedSet, solution: Any) -> tuple[mpmath.matrix, mpmath.matrix]:
    return complementary_face(K, solution[0]), complementary_face(K.dual(), solution[1])


def is_strictly_complementary(K: sc.CertifiedSet, solution: Any) -> bool:
    """y is in the relative interior of the face complementary to x exactly if the two such faces are orthogonal."""
    of_x, of_y = complementary_faces(K, solution)
    return bool(sc.norm(of_x * of_y) < mpmath.mpf(10) ** -(K.digits // 2))


def dimension(projector: mpmath.matrix) -> int:
    return int(mpmath.nint(sum(projector[i, i] for i in range(projector.rows))))


@lru_cache(maxsize=256)
def _span(dual: sc.ConvexSet, x: tuple[Any, ...], digits: int) -> mpmath.matrix:
    # As T grows, the projection of w - T x onto the dual cone tends to that of w onto the face.
    pushed = 10 ** (digits + 20) * np.array(x)
    targets = (sign * oblique(dual.dim, turn) - pushed for turn in range(dual.dim + 2) for sign in (1, -1))
    rows = list(zip(*(dual.project(target, digits + 20) for target in targets), strict=True))
    gram = mpmath.matrix([[mpmath.fdot(row, other) for other in rows] for row in rows])
    return eigenspace(gram, mpmath.mpf(10) ** -digits, above=True)
