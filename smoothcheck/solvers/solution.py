"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import mpmath


class SolveStatus(StrEnum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    STALLED = "stalled"
    SINGULAR = "singular"
    NOT_FINITE = "not_finite"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"


class Stop(Exception):
    """Raised inside a method to end the run without a solution."""

    def __init__(self, status: SolveStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Iterate:
    """One entry of a history. Entry 0 is the starting point."""

    iteration: int
    newton_steps: int
    """The Newton systems solved so far."""
    residual: Any
    mu: Any
    x: Any = field(repr=False)
    y: Any = field(repr=False)
    """The method's own y, which need not be F(x)."""
    details: Mapping[str, Any] = field(repr=False)
    """The method's step lengths and merit values; docs/solvers.md lists them."""


@dataclass(frozen=True)
class Solution:
    """The best point found, with y = F(x) and the residual |x - Pi(x - F(x))|."""

    status: SolveStatus
    message: str
    x: Any
    y: Any
    residual: Any
    iterations: int
    newton_steps: int
    history: tuple[Iterate, ...]
    objective: Any = None

    def __repr__(self) -> str:
        counts = f"{self.iterations} iterations, {self.newton_steps} Newton steps"
        return f"<Solution {self.status}: residual {brief(self.residual)}, {counts}>"


def brief(value: Any) -> str:
    return str(mpmath.nstr(mpmath.mpf(value), 3, min_fixed=-2, max_fixed=4))
