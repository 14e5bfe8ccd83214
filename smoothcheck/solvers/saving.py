"""Solutions as JSON, NumPy and MATLAB files."""

from __future__ import annotations

import io
import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np

from ..errors import InputError
from ..output import write_atomically
from ..problems.semidefinite import SDP

if TYPE_CHECKING:
    from .solution import Solution

_SUFFIXES = (".json", ".npz", ".mat")


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot save a solution as {path.name}: the name must end in {', '.join(_SUFFIXES)}")


def save(solution: Solution, path: Path) -> None:
    check_format(path)
    fields = facts(solution) | _vectors(solution)
    if path.suffix.lower() == ".json":
        write_atomically(path, as_json(solution, fields) + "\n")
        return
    arrays = {name: _for_array_file(solution, value) for name, value in fields.items() if value is not None}
    buffer = io.BytesIO()
    if path.suffix.lower() == ".npz":
        np.savez(buffer, **arrays)
    else:
        from scipy.io import savemat

        savemat(buffer, arrays, oned_as="column")
    write_atomically(path, buffer.getvalue())


def facts(solution: Solution) -> dict[str, Any]:
    names = ("status", "message", "objective", "residual", "iterations", "newton_steps", "seconds")
    return {name: getattr(solution, name) for name in names}


def as_json(solution: Solution, fields: dict[str, Any]) -> str:
    """Multiprecision numbers become strings, which no reader rounds."""
    return json.dumps({name: _plain(value, solution._origin.digits) for name, value in fields.items()}, allow_nan=False)


def _vectors(solution: Solution) -> dict[str, Any]:
    fields = {"x": solution.x, "y": solution.y, "certificate": solution.certificate}
    if isinstance(problem := solution._origin.problem, SDP):
        fields["variables"], slacks, duals = problem.unpack(solution)
        for name, blocks in (("S", slacks), ("Y", duals)):
            fields |= {f"{name}{number}": block for number, block in enumerate(blocks, 1)}
    return fields


def _plain(value: Any, digits: int) -> Any:
    if isinstance(value, mpmath.matrix):
        return _plain(list(value) if value.cols == 1 else value.tolist(), digits)
    if isinstance(value, np.ndarray | list):
        return [_plain(entry, digits) for entry in value]
    if isinstance(value, mpmath.mpf):
        return mpmath.nstr(value, digits) if mpmath.isfinite(value) else None
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _for_array_file(solution: Solution, value: Any) -> Any:
    if isinstance(value, mpmath.matrix | mpmath.mpf):
        return np.array(_plain(value, solution._origin.digits), dtype=str)
    return str(value) if isinstance(value, str) else value
