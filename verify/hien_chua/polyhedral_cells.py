"""The cells, each a face plus its normal cone, on which the projection onto a polyhedron is affine.

The proofs are for a triangle with a redundant row through one vertex. What the proposition describes by rows is
compared with what the definitions give in terms of vertices.
"""

from functools import cache
from itertools import combinations, permutations, product
from typing import Any

import sympy as sp
from flint import fmpq

import smoothcheck as sc

from ..limits import real
from ..sets import BOUNDS, POLYHEDRON, ROWS
from ..symbols import at, vanishes, vector
from .jacobian_limit import one_sided_gap

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Proposition 7"}
PROVED: dict[str, Any] = {"expect": "proved", "scope": "all points, for a triangle with three rows through one vertex"}
A, b = sp.Matrix(ROWS), sp.Matrix(BOUNDS)
Z, W = vector("z", 2), vector("w", 2)
Rows = frozenset[int]


def active(x: sp.Matrix) -> Rows:
    return frozenset(i for i, slack in enumerate(A * x - b) if slack == 0)


@cache
def vertices() -> list[sp.Matrix]:
    corners = (A[pair, :].solve(b[pair, :]) for pair in map(list, combinations(range(A.rows), 2)))
    return list(dict.fromkeys(x.as_immutable() for x in corners if min(A * x - b) >= 0))


@cache
def index_sets() -> list[Rows]:
    """Any vertices of a triangle span a face, whose index set is that of their mean."""
    subsets = (subset for size in (1, 2, 3) for subset in combinations(vertices(), size))
    return [active(sum(subset, sp.zeros(2, 1)) / len(subset)) for subset in subsets]


def in_face(rows: Rows, x: sp.Matrix, relative_interior: bool = False) -> Any:
    beyond = sp.Gt if relative_interior else sp.Ge
    return sp.And(*((sp.Eq if i in rows else beyond)(slack, 0) for i, slack in enumerate(A * x - b)))


def in_cone(rows: Rows, normal: sp.Matrix) -> Any:
    """Whether the -A_i generate this vector. By Caratheodory's theorem two of them are enough."""
    ways = []
    for chosen in combinations(sorted(rows), min(len(rows), 2)):
        generators = -A[list(chosen), :].T
        weights = generators.pinv() * normal
        ways.append(vanishes(generators * weights - normal) & sp.And(*(weight >= 0 for weight in weights)))
    return sp.Or(*ways)


def is_normal(normal: sp.Matrix, x: sp.Matrix) -> Any:
    """The definition of the normal cone at x. It is linear in the other point, so the vertices decide it."""
    return sp.And(*(normal.dot(vertex - x) <= 0 for vertex in vertices()))


def onto_hull(rows: Rows, z: sp.Matrix) -> sp.Matrix:
    return z - A[sorted(rows), :].pinv() * (A * z - b)[sorted(rows), :]


@cache
def _cell(rows: Rows) -> Any:
    x = onto_hull(rows, Z)
    return in_face(rows, x) & in_cone(rows, Z - x)


def in_cell(rows: Rows, z: Any) -> Any:
    """The normal cone is orthogonal to the face, so z can be their sum in one way only."""
    return at(_cell(rows), Z, z)


@sc.claim(**SOURCE, **PROVED)
def faces_are_index_sets() -> sc.Verdict:
    r"""(i) The rows that are active at a point are those of one of the nonempty faces, and the points at which such a
    set $\mathcal{I}$ of rows holds with equality form a face $\mathcal{F}_{\mathcal{I}}$."""
    listed = sp.Or(*(in_face(rows, Z, relative_interior=True) for rows in index_sets()))
    extreme = [sp.Implies(in_face(rows, (Z + W) / 2), in_face(rows, Z)) for rows in index_sets()]
    return sc.check([listed, *extreme], assuming=[in_face(frozenset(), Z), in_face(frozenset(), W)])


@sc.claim(**SOURCE, **PROVED)
def normal_cones() -> sc.Verdict:
    r"""(ii) Throughout the relative interior of $\mathcal{F}_{\mathcal{I}}$ the normal cone is
    $\mathcal{N}_{\mathcal{I}} = \mathrm{cone}\{-A_i^T : i \in \mathcal{I}\}$."""
    return sc.check([
        sp.Implies(in_face(rows, Z, relative_interior=True), sp.Equivalent(is_normal(W, Z), in_cone(rows, W)))
        for rows in index_sets()
    ])  # fmt: skip


@sc.claim(**SOURCE, **PROVED)
def cells_cover_the_space() -> sc.Verdict:
    r"""(iii) The cells $\mathcal{F}_{\mathcal{I}} + \mathcal{N}_{\mathcal{I}}$ cover the whole space."""
    return sc.check(sp.Or(*(in_cell(rows, Z) for rows in index_sets())))


@sc.claim(**SOURCE, erratum=sc.Erratum(
    "misprint", "cells_meet", "The paper uses only that the cells meet in common faces, which holds."))  # fmt: skip
def cells_meet_as_printed() -> sc.Verdict:
    r"""(iii)(a) Two cells that meet do so in $(\mathcal{F}_{\mathcal{I}} \cap \mathcal{F}_{\mathcal{J}}) +
    (\mathcal{N}_{\mathcal{I}} + \mathcal{N}_{\mathcal{J}})$.

    The last sum should be an intersection. The witness is for the triangle itself and its edge $z_1 = 0$.
    """
    whole, edge = Rows(), Rows({0})
    x = onto_hull(edge, Z)
    printed = in_face(whole, x) & in_face(edge, x) & in_cone(whole | edge, Z - x)
    return sc.check(sp.Equivalent(in_cell(whole, Z) & in_cell(edge, Z), printed))


@sc.claim(**SOURCE, **PROVED)
def cells_meet() -> sc.Verdict:
    r"""(iii)(a) Two cells meet in $(\mathcal{F}_{\mathcal{I}} \cap \mathcal{F}_{\mathcal{J}}) +
    (\mathcal{N}_{\mathcal{I}} \cap \mathcal{N}_{\mathcal{J}})$."""

    def agree(first: Rows, second: Rows) -> Any:
        x = onto_hull(first, Z)
        stated = in_face(first | second, x) & in_cone(first, Z - x) & in_cone(second, Z - x)
        return sp.Equivalent(in_cell(first, Z) & in_cell(second, Z), stated)

    return sc.check([agree(*pair) for pair in combinations(index_sets(), 2)])


@sc.claim(**SOURCE, **PROVED)
def cells_meet_in_faces() -> sc.Verdict:
    r"""(iii)(b) Where two cells meet is a face of each: a segment of one whose middle is in the other lies in both."""
    ends = {rows: in_cell(rows, Z) & in_cell(rows, W) for rows in index_sets()}
    middles = {rows: in_cell(rows, (Z + W) / 2) for rows in index_sets()}
    return sc.check([sp.Implies(ends[one] & middles[other], ends[other]) for one, other in permutations(ends, 2)])


@sc.claim(**SOURCE, **PROVED)
def projection_is_affine_on_cells() -> sc.Verdict:
    r"""(iv) On a cell, the projection onto the polyhedron is that onto the affine hull of the cell's face."""
    hulls = {rows: onto_hull(rows, Z) for rows in index_sets()}
    return sc.check([sp.Implies(in_cell(rows, Z), is_normal(Z - x, x)) for rows, x in hulls.items()])


def onto_critical_cone(x: sp.Matrix, y: sp.Matrix, d: sp.Matrix) -> sp.Matrix:
    """In the plane the nearest point of a cone is d, the origin, or on a line that bounds the cone."""
    rows = [A[i, :].T for i in active(x)] + ([y, -y] if any(y) else [])
    candidates = [d, 0 * d, *(d - row * row.dot(d) / row.dot(row) for row in rows)]
    return min((v for v in candidates if all(row.dot(v) >= 0 for row in rows)), key=lambda v: (v - d).dot(v - d))


@sc.claim(**SOURCE, on={"Polyhedron": POLYHEDRON}, given={"solution": sc.solutions(), "d": sc.directions()}, cases=10,
          expect="supported")  # fmt: skip
def derivative_of_polyhedral_projection(K: sc.CertifiedSet, solution: Any, d: Any) -> Any:
    r"""(iv) The directional derivative of the projection is the projection onto the critical cone, and there is a
    derivative exactly in the interior of a cell."""
    (x, y), step = solution, fmpq(1, 10**K.digits)
    ahead, here = (K.numeric.project(z, 3 * K.digits) for z in (x - y + step * d, x - y))
    critical = onto_critical_cone(*map(sp.Matrix, (x, y, d)))
    square = [x - y + [step * i, step * j] for i, j in product((1, -1), repeat=2)]
    inside = any(all(in_cell(rows, corner) for corner in square) for rows in index_sets())
    return [
        sc.equal((ahead - here) * 10**K.digits + real(d), critical + sp.Matrix(d)),
        sc.equal(int(one_sided_gap(K, x - y) < 1e-9), int(inside)),
    ]
