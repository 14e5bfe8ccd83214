"""Degenerate points, built on purpose and exactly.

Every z is x - y with x = Pi(z), and for a cone x and y are complementary. Choosing the faces of x and y
fixes whether z is a kink, without asking the code under test.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, singledispatch
from itertools import chain, combinations, islice, product

import numpy as np

from ..arithmetic.exact import Array
from ..arithmetic.rational_algebra import least_distance, row_basis
from ..sets.base import ConvexSet
from ..sets.conjugate import DualCone
from ..sets.matrix_norm import OperatorNormCone
from ..sets.orthant import Orthant
from ..sets.polyhedron import Polyhedron
from ..sets.product import Product
from ..sets.second_order import SecondOrderCone
from ..sets.semidefinite import PSDCone
from ..sets.vector_norm import InfinityNormCone
from .choices import ONE, ZERO, Chooser

_MOST_ROW_SUBSETS = 256
_MOST_COMBINATIONS = 32


@dataclass(frozen=True)
class Stratum:
    """A kind of pair. `build` returns x and y as the two rows of an array."""

    name: str
    kink: bool
    build: Callable[[Chooser], Array]


@singledispatch
def strata(K: ConvexSet) -> list[Stratum]:
    """None are known for a set that is given only by its barrier."""
    return []


def _counts(total: int) -> list[int]:
    """Every count up to the total, or for a large one the ends and the middle."""
    return list(range(total + 1)) if total <= 4 else [0, 1, total // 2, total - 1, total]


def _by_inertia(rank: int, place: Callable[[Chooser, Array], Array]) -> list[Stratum]:
    def build(plus: int, minus: int, repeated: bool, choose: Chooser) -> Array:
        x = choose.positives(plus, repeated) + [ZERO] * (rank - plus)
        y = [ZERO] * (rank - minus) + choose.positives(minus, repeated)
        return place(choose, np.array([x, y], dtype=object))

    kinds = [(plus, minus, False) for plus in _counts(rank) for minus in _counts(rank - plus)]
    kinds += [(plus, rank - plus, True) for plus in _counts(rank) if max(plus, rank - plus) > 1]
    return [
        Stratum(
            f"inertia ({plus}, {rank - plus - minus}, {minus}){', repeated' * repeated}",
            plus + minus < rank,
            partial(build, plus, minus, repeated),
        )
        for plus, minus, repeated in kinds
    ]


@strata.register
def _(K: Orthant) -> list[Stratum]:
    return _by_inertia(K.n, lambda choose, values: values[:, choose.permutation(K.n)])


@strata.register
def _(K: SecondOrderCone) -> list[Stratum]:
    def place(choose: Chooser, values: Array) -> Array:
        axis = choose.rotation(K.n - 1)[0]
        return np.array([[first + second, *((first - second) * axis)] for first, second in values])

    return _by_inertia(2, place) if K.n > 1 else strata(Orthant(1))


@strata.register
def _(K: PSDCone) -> list[Stratum]:
    def place(choose: Chooser, values: Array) -> Array:
        # Rotating disjoint planes by tan = k / sqrt 2 keeps the coordinates, with their sqrt 2, rational.
        entries = np.full((2, K.n, K.n), ZERO)
        order, planes = choose.permutation(K.n), choose.permutation(K.n)
        entries[:, range(K.n), range(K.n)] = values[:, order]
        for i, j in zip(planes[::2], planes[1::2], strict=False):
            k = ONE * choose.integer(-4, 4)
            difference = (entries[:, i, i] - entries[:, j, j]) / (2 + k * k)
            entries[:, i, i] -= k * k * difference
            entries[:, j, j] += k * k * difference
            entries[:, i, j] = entries[:, j, i] = 2 * k * difference
        return entries[:, K._rows, K._columns]

    return _by_inertia(K.n, place)


def _by_clipping(rank: int, place: Callable[[Chooser, Array], Array]) -> list[Stratum]:
    """Norm cones: `level` magnitudes of x equal its height, and y is nonzero on `pressed` of those."""

    def pair(choose: Chooser, x: list, pressure: list, slack: object = ZERO) -> Array:
        y = [sum(pressure, slack), *(-value for value in pressure), *[ZERO] * (rank - len(pressure))]
        spectrum = np.array([x, y], dtype=object)
        return np.column_stack([spectrum[:, 0], place(choose, spectrum[:, 1:])])

    def boundary(level: int, pressed: int, special: bool, choose: Chooser) -> Array:
        t = choose.positive()
        rest = [ZERO if special else t * choose.proper_fraction() for _ in range(rank - level)]
        return pair(choose, [t] * (1 + level) + rest, choose.positives(pressed, special))

    def polar(pressed: int, inside: bool, choose: Chooser) -> Array:
        return pair(choose, [ZERO] * (1 + rank), choose.positives(pressed), choose.positive() if inside else ZERO)

    found = [
        Stratum(
            f"{level} at the height, {pressed} clipped",
            pressed < level,
            partial(boundary, level, pressed, False),
        )
        for level in _counts(rank)
        for pressed in _counts(level)
    ]
    found += [
        Stratum(f"{k} clipped and repeated, the rest 0", False, partial(boundary, k, k, True)) for k in _counts(rank)
    ]
    found += [Stratum(f"polar interior, rank {k}", False, partial(polar, k, True)) for k in (0, rank)]
    return found + [
        Stratum(f"polar boundary, rank {k}" if k else "origin", True, partial(polar, k, False)) for k in _counts(rank)
    ]


@strata.register
def _(K: InfinityNormCone) -> list[Stratum]:
    def place(choose: Chooser, values: Array) -> Array:
        return values[:, choose.permutation(K.n)] * [choose.pick((ONE, -ONE)) for _ in range(K.n)]

    return _by_clipping(K.n, place)


@strata.register
def _(K: OperatorNormCone) -> list[Stratum]:
    rank = min(K.m, K.n)

    def place(choose: Chooser, values: Array) -> Array:
        left, right = choose.rotation(K.m)[:, :rank], choose.rotation(K.n)[:rank]
        return np.array([((left * row) @ right).ravel() for row in values])

    return _by_clipping(rank, place)


@strata.register
def _(K: DualCone) -> list[Stratum]:
    def swapped(stratum: Stratum, choose: Chooser) -> Array:
        return stratum.build(choose)[::-1]

    return [Stratum(f"-z: {s.name}", s.kink, partial(swapped, s)) for s in strata(K._primal)]


@strata.register
def _(K: Product) -> list[Stratum]:
    def build(parts: tuple[Stratum, ...], choose: Chooser) -> Array:
        return np.hstack([part.build(choose) for part in parts])

    factors = [strata(factor) for factor in K.sets]
    if not all(factors):
        return []
    rows = list(islice(product(*factors), _MOST_COMBINATIONS + 1))
    if len(rows) > _MOST_COMBINATIONS:
        # Each stratum of each factor, beside smooth strata of the others.
        smooth = [[stratum for stratum in factor if not stratum.kink] for factor in factors]
        rows = [
            tuple(stratum if j == i else others[k % len(others)] for j, others in enumerate(smooth))
            for i, factor in enumerate(factors)
            for k, stratum in enumerate(factor)
        ]
    named = {" | ".join(part.name for part in row): row for row in rows}
    return [Stratum(name, any(part.kink for part in row), partial(build, row)) for name, row in named.items()]


@strata.register
def _(K: Polyhedron) -> list[Stratum]:
    def build(x: Array, pressed: tuple[int, ...], choose: Chooser) -> Array:
        return np.array([x, sum((choose.positive() * K._A[i] for i in pressed), ZERO * x)])

    found = []
    subsets = chain.from_iterable(combinations(range(K.theta), size) for size in range(K.theta + 1))
    for active in islice(subsets, _MOST_ROW_SUBSETS):
        if (x := _point_of_face(K, list(active))) is None:
            continue
        # With dependent rows, a zero multiplier may still leave y inside the normal cone.
        partly = [active[1:]] if len(active) > 1 and len(row_basis(K._A[list(active)])) == len(active) else []
        for pressed in dict.fromkeys([active, *partly, ()]):
            name = f"rows {list(active)} active, {list(pressed)} pressed" if active else "interior"
            found.append(Stratum(name, pressed != active, partial(build, x, pressed)))
    return found


def _point_of_face(K: Polyhedron, active: list[int]) -> Array | None:
    """A point at which exactly these rows hold with equality."""
    rows = np.column_stack([K._A, -K._b])
    bounds = [ZERO if i in active else ONE for i in range(len(rows))] + [ZERO] * len(active) + [ONE]
    point = least_distance(np.vstack([rows, -rows[active], [0] * K.dim + [1]]), np.array(bounds))
    return None if point is None else point[:-1] / point[-1]
