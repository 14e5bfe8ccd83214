"""A script that turns a MATLAB file on standard input into an .npz file on standard output.

SciPy's reader can crash the interpreter on a damaged file, so it gets a process of its own.
The arguments are the size limit in bytes and the names to read. Exit code 2 comes with the cause.
"""

import io
import math
import sys
import warnings
from typing import Any, NoReturn

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat


def convert(content: bytes, limit: int, names: list[str]) -> dict[str, Any]:
    """A sparse M becomes the arrays of scipy.sparse.save_npz, and a struct K the arrays K.field."""
    arrays: dict[str, Any] = {}
    for name, shape, kind in whosmat(io.BytesIO(content)):
        arrays[name] = np.empty(0)
        if name in names and 8 * (max(shape) if kind == "sparse" and name == "M" else math.prod(shape)) > limit:
            _refuse(f"{name} has shape {tuple(shape)}, which is past the size limit of 1 GiB for an array")
    found = loadmat(io.BytesIO(content), variable_names=names)
    for name in set(names) & set(found):
        if sparse.issparse(value := found[name]):
            (value := value.tocsc()).check_format(full_check=True)
        if sparse.issparse(value) and name == "M":
            del arrays[name]
            arrays |= {part: getattr(value, part) for part in ("format", "shape", "data", "indices", "indptr")}
        elif value.dtype.names and value.size == 1:
            arrays |= {f"{name}.{field}": _plain(value[field].item(), name) for field in value.dtype.names}
        else:
            arrays[name] = _plain(value, name)
    return arrays


def _plain(value: Any, name: str) -> np.ndarray:
    array = value.toarray() if sparse.issparse(value) else np.asarray(value)
    if array.dtype.hasobject:
        _refuse(f"{name} must hold numbers or text in single quotes, and not cells or objects")
    return array


def _refuse(cause: str) -> NoReturn:
    print(cause, file=sys.stderr)
    sys.exit(2)


def main() -> None:
    warnings.simplefilter("error", UserWarning)
    try:
        arrays = convert(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2:])
    except Exception as error:  # The reader fails in many ways, and all of them mean the same.
        _refuse(f"it is damaged or is not a MATLAB .mat file ({str(error)[:100] or type(error).__name__})")
    buffer = io.BytesIO()
    # These two names would be taken for savez's own arguments.
    np.savez(buffer, **{name: array for name, array in arrays.items() if name not in ("file", "allow_pickle")})
    sys.stdout.buffer.write(buffer.getbuffer())


if __name__ == "__main__":
    main()
