"""What monotonicity of F does for the Newton matrix."""

from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

import smoothcheck as sc

from ..runs import newton_matrix
from ..sets import OPERATOR_NORM, POLYHEDRON, SECOND_ORDER, SEMIDEFINITE, x, y

SOURCE: dict[str, Any] = {"paper": "hien-chua", "label": "Proposition 6"}
ORDER = 4


@sc.claim(**SOURCE, scope="the half-plane x >= 0 under -log x, with F = 0",
          erratum=sc.Erratum("missing hypothesis", "nonsingular_without_lines",
                             "It holds if the set contains no line, and none of the paper's cones does. "
                             "Part (ii) and the convergence theorems are unaffected."))  # fmt: skip
def nonsingular_as_printed() -> sc.Verdict:
    r"""If $F$ is monotone, then $DH_\mu(x, y)$ is nonsingular for all $\mu > 0$ and $(x, y)$.

    The proof uses $Dp_\mu \prec I$, which fails along a line in the set, where the barrier is constant.
    On the half-plane the determinant is 0 for every $\mu$ and every point.
    """
    d = sc.derive(sc.BarrierSet(-sp.log(x), [x, y], [1, 0], theta=1))
    Dp = (sp.eye(2) + d.mu**2 * d.hessian).inv()
    determinant = sp.Matrix(newton_matrix(Dp, sp.zeros(2))).det()
    return sc.check(sp.Ne(determinant, 0, evaluate=False), assuming=[d.variables[0] > 0])


@sc.claim(**SOURCE, expect="proved", scope=f"every monotone F and every set without a line, in dimension {ORDER}",
          rests_on=["a self-concordant barrier of a set without a line has a positive definite Hessian"])  # fmt: skip
def nonsingular_without_lines() -> sc.Verdict:
    r"""If $F$ is monotone and the set contains no line, then $DH_\mu(x, y)$ is nonsingular.

    In the Hessian's eigenbasis, a null vector $(u, v)$ has $v = DF(x) u$, and so $\langle u, v \rangle \ge 0$.
    """
    u, v = (sp.Matrix(sp.symbols(f"{name}:{ORDER}", real=True)) for name in "uv")
    D = sp.diag(*(1 / (1 + curvature) for curvature in sp.symbols(f"mu2_h:{ORDER}", positive=True)))
    first_half = sp.Matrix(newton_matrix(D, sp.zeros(ORDER))[:ORDER]) * u.col_join(v)
    in_null_space = [sp.Eq(sp.numer(sp.together(entry)), 0) for entry in first_half]
    return sc.check(sc.equal(u.col_join(v), 0), assuming=[*in_null_space, u.dot(v) >= 0])


@sc.claim(**SOURCE, expect="proved", scope="every set and dimension, as inequalities between the norms involved",
          rests_on=["the triangle and Cauchy-Schwarz inequalities"])  # fmt: skip
def two_estimates_combine() -> sc.Verdict:
    r"""For $A = I - D + M^T D$, the estimates $\|Au\| \ge \varrho \|Du\|$ and $\|Au\| \ge \|u\| - (1 + m_F)\|Du\|$ give
    $\|Au\| \ge \varrho \|u\| / (1 + m_F + \varrho)$, which is (20)."""
    rho, m = sp.symbols("rho m_F", positive=True)
    u, Du, Au = sp.symbols("u Du Au", nonnegative=True)
    return sc.check(Au >= rho * u / (1 + m + rho), assuming=[Au >= rho * Du, Au >= u - (1 + m) * Du])


@sc.claim(**SOURCE, cases=3, expect="supported",
          on={repr(K): K for K in (SECOND_ORDER, SEMIDEFINITE, OPERATOR_NORM)} | {"Polyhedron": POLYHEDRON},
          given={"z": sc.points(), "mu": sc.mus(), "B": sc.matrices()})  # fmt: skip
def strong_monotonicity_bounds_the_inverse(K: sc.CertifiedSet, z: Any, mu: Any, B: Any) -> Any:
    r"""If $\langle Mu, u \rangle \ge \varrho \|u\|^2$ and $\|M\| \le m_F$, then
    $\|(I - D + DM) u\| \ge \varrho \|u\| / (1 + m_F + \varrho)$ for $D = Dp_\mu(z)$, whatever $z$ and $\mu$ are.

    $M$ is $\varrho I$ plus a small skew matrix, and $u$ is the least singular vector. The paper's proof
    writes the Hessian at $x - y$, where $p_\mu(x - y)$ is meant.
    """
    rho, identity = fmpq(1, 100), np.eye(K.dim, dtype=object)
    M, D = rho * identity + (B - B.T) / 1000, K.jacobian(z, mu)
    A = identity - D + D @ M
    u = np.array([round(10**12 * entry) for entry in np.linalg.svd(A.astype(float))[2][-1]], dtype=object)
    return sc.at_most(rho * sc.norm(u) / (1 + sc.norm(M) + rho), sc.norm(A @ u))
