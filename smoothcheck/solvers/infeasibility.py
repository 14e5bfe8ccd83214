"""Farkas certificates for linear complementarity problems over cones."""

from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..arithmetic.exact import Array
from ..problems.variational import Map
from ..sets.product import Product
from .continuation import Continuation
from .display import brief
from .natural_map import NaturalMap
from .scaling import Scaling
from .solution import SolveStatus, Stop

_MOST_ITERATIONS = 40


def refute_feasibility(H: NaturalMap, scaling: Scaling) -> None:
    """Stop the run if some u in K has -M'u in the dual cone and q'u < 0, for then no x in K has F(x) there.

    Such a u is the residual of the least-squares problem of feasibility, whose optimality conditions are the
    monotone problem of (x, u) -> (-M'u, M x + q + u) over K x K.
    """
    if not (H.is_affine and H.K._is_cone):
        return
    ar, dim = H.ar, H.K.dim
    origin = H.point(ar.zeros(dim))
    M, q = H.jacobian(origin.x), origin.value / (scaling.size * scaling.stretch)
    if isinstance(M, LinearOperator) or not (size := ar.norm(q)):
        return
    M, q = scaling.matrix(M), q / size
    matrix, offset = _optimality_matrix(H, M), np.concatenate([ar.zeros(dim), q])
    inner = H.for_map(Map(lambda w: matrix @ w + offset, lambda _: matrix), Product(H.K, H.K))
    start = inner.point(ar.zeros(2 * dim))
    for state in islice(Continuation(inner, start).descend(start), _MOST_ITERATIONS):
        u = H.K._project(ar, state.point.x[dim:])
        # For a feasible x, 0 <= u'(M x + q) <= |x| |Pi(M'u)| + q'u, in which the rounding of both terms counts.
        noise = dim * ar.eps * ar.norm(u)
        margin, violation = -(q @ u) - noise, ar.norm(H.K._project(ar, M.T @ u)) + noise
        if margin > 0 and violation <= ar.sqrt(ar.eps) * margin:
            radius = size * margin / violation / scaling.stretch.max()
            message = f"no x in K of norm below {brief(float(radius))} has M x + q in the dual cone"
            certificate = u / scaling.stretch
            raise Stop(SolveStatus.INFEASIBLE, message, certificate / -(origin.value @ certificate))


def _optimality_matrix(H: NaturalMap, M: Any) -> Array:
    dim = H.K.dim
    if sparse.issparse(M):
        return sparse.block_array([[None, -M.T], [M, sparse.eye_array(dim)]], format="csr")
    return np.block([[H.ar.zeros(dim, dim), -M.T], [M, H.ar.eye(dim)]])
