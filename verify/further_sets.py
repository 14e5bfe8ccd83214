"""Sets beyond the papers' main examples. The general theorems cover them too, so the headline claims run on them."""

import smoothcheck as sc

from .sets import t, x, y

BOX = sc.Box([0, -1], ["inf", 2])
ONE_NORM = sc.OneNormCone(2)
HERMITIAN = sc.HermitianPSDCone(2)
POWER = sc.PowerCone(["3/10", "7/10"])
SHORT_POWER = sc.PowerCone(["1/10", "9/10"], barrier="short")
EXPONENTIAL = sc.ExponentialCone()
VINBERG = sc.VinbergCone()
# A plane cuts the second-order cone, so the boundary has a flat part, a curved part and edges.
HYPERBOLIC = sc.HyperbolicityCone(x * (t**2 - x**2 - y**2), [t, x, y], [2, 1, 0])
LENS = sc.SublevelSet([x**2 <= y, x**2 + y**2 <= 2], [x, y], [0, 1])
QUADRILATERAL = [[1, 0], [0, 1], [-1, 0], [-1, -2]], [0, 0, -2, -4]
UNIVERSAL = sc.UniversalPolytope(*QUADRILATERAL)

FURTHER_SETS = {
    "Box": BOX,
    "OneNormCone(2)": ONE_NORM,
    "HermitianPSDCone(2)": HERMITIAN,
    "PowerCone": POWER,
    "ExponentialCone": EXPONENTIAL,
    "VinbergCone": VINBERG,
    "HyperbolicityCone": HYPERBOLIC,
    "SublevelSet": LENS,
    "UniversalPolytope": UNIVERSAL,
}


def further(*sets: sc.ConvexSet) -> dict[str, sc.ConvexSet]:
    """Some of these sets, under their names."""
    return {name: K for name, K in FURTHER_SETS.items() if any(K is chosen for chosen in sets)}
