"""GMRES in any floating arithmetic: SciPy's in float64, and a plain one for more digits."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import linalg

from ..arithmetic.base import Floating
from ..arithmetic.exact import Array, Scalar

_RESTART = 200
_CYCLES = 10


def gmres(ar: Floating, apply: Callable[[Array], Array], right: Array, tolerance: Scalar) -> Array:
    """Stop as soon as |apply(x) - right| <= tolerance. The caller checks whether that was reached."""
    if ar.bits > 53:
        return _conjugate_residuals(ar, apply, right, tolerance)
    operator = linalg.LinearOperator((len(right),) * 2, apply, dtype=float)
    return linalg.gmres(operator, right, rtol=0, atol=tolerance, restart=_RESTART, maxiter=_CYCLES)[0]


def _conjugate_residuals(ar: Floating, apply: Callable[[Array], Array], right: Array, tolerance: Scalar) -> Array:
    """Walker and Zhou's simpler GMRES: keep the images of the search directions orthonormal."""
    solution, residual, direction = ar.zeros(len(right)), right, right
    searched: list[tuple[Array, Array]] = []
    while ar.norm(residual) > tolerance and len(searched) < len(right):
        image = apply(direction)
        for old_direction, old_image in searched * 2:  # A second pass restores lost orthogonality.
            overlap = np.dot(old_image, image)
            direction, image = direction - overlap * old_direction, image - overlap * old_image
        if not (size := ar.norm(image)):
            break
        direction, image = direction / size, image / size
        searched.append((direction, image))
        weight = np.dot(image, residual)
        solution, residual, direction = solution + weight * direction, residual - weight * image, image
    return solution
