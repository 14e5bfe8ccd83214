"""Audit diffcp's cone projections and their derivatives. It needs smoothcheck's extra named peers."""

from typing import Any

from diffcp import _diffcp, cones

import smoothcheck as sc

CONES: list[tuple[sc.ConvexSet, dict[str, Any]]] = [
    (sc.Orthant(3), {"l": 3}),
    (sc.SecondOrderCone(3), {"q": [3]}),
    (sc.PSDCone(3), {"s": [3]}),
    (sc.ExponentialCone(), {"ep": 1}),
]


def oracles(description: dict[str, Any]) -> dict[str, Any]:
    parsed = cones.parse_cone_dict(description)
    compiled = cones.parse_cone_dict_cpp(parsed)
    return {
        "project": lambda z: cones.pi(z, parsed),
        "project_jacobian": lambda z: _diffcp.dprojection_dense(z, compiled, False),
    }


if __name__ == "__main__":
    for K, description in CONES:
        # diffcp's own thresholds are 1e-8, so the default of 1e-10 would ask for more than it aims at.
        print(f"\n{K}\n{sc.audit_oracle(K, tolerance=1e-7, **oracles(description))}")
