"""Degenerate points, built on purpose and exactly.

Every z is x - y with x = Pi(z), and for a cone x and y are complementary. Choosing the faces of x and y
fixes whether z is a kink, without asking the code under test.
"""

from . import combined, curved, polyhedral, spectral, typed  # noqa: F401  (they register their families)
from .stratum import Stratum, strata

__all__ = ["Stratum", "strata"]
