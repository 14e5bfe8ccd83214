"""Reading a problem from a file."""

import codecs
import gzip
import io
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..sets.base import ConvexSet
from . import array_files, sdpa
from .semidefinite import SDP
from .variational import LCP

LARGEST_FILE_BYTES = 2**30
LARGEST_TEXT_BYTES = 2**27
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read(path: str | os.PathLike[str], cone: ConvexSet | str | None = None, *, relax: bool = False) -> SDP | LCP:
    """An SDP from a sparse or dense SDPA file, or an LCP from an .npz or .mat file that holds M and q.

    `cone` takes the place of the cone stored with M and q, which by default is the orthant. `relax` reads an
    SDPA file that has integer or rank constraints, without them.
    """
    with _opened(path) as (content, suffix):
        if load := _array_loader(content, suffix):
            return array_files.as_problem(load(content), cone)
        if cone is not None:
            raise InputError("an SDPA file names its own cone, so no other can be given")
        return sdpa.parse(_decode(content), True if suffix == ".dat-s" else None, relax)


def read_start(path: Path) -> Any:
    """The x of a saved solution."""
    with _opened(path) as (content, suffix):
        if load := _array_loader(content, suffix):
            fields = load(content, ["x"])
        else:
            try:
                fields = json.loads(_decode(content))
            except (ValueError, RecursionError) as error:
                raise InputError(f"it is not a saved solution ({error})") from None
        if not isinstance(fields, dict) or fields.get("x") is None:
            raise InputError("it holds no x to start from")
        return fields["x"].ravel() if hasattr(fields["x"], "ravel") else fields["x"]


@contextmanager
def _opened(path: Any) -> Iterator[tuple[bytes, str]]:
    """The content and the suffix, both without gzip. Every error inside names the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path must be a string or a Path, not {path!r}")
    try:
        with Path(path).open("rb") as file:
            content = _bounded(file)
        if content.startswith(b"\x1f\x8b"):
            content = _bounded(gzip.GzipFile(fileobj=io.BytesIO(content)))
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    try:
        yield content, Path(Path(path).name.lower().removesuffix(".gz")).suffix
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _bounded(file: io.BufferedIOBase) -> bytes:
    content = bytearray()
    while chunk := file.read(2**20):
        content += chunk
        if len(content) > LARGEST_FILE_BYTES:
            raise InputError("it is past the size limit of 1 GiB")
    return bytes(content)


def _array_loader(content: bytes, suffix: str) -> Any:
    if content.startswith(b"\x93NUMPY"):
        raise InputError("an .npy file holds one array; save M and q together with numpy.savez")
    if content.startswith(b"PK") or suffix == ".npz":
        return array_files.load_npz
    return array_files.load_mat if content.startswith(b"MATLAB ") or suffix == ".mat" else None


def _decode(content: bytes) -> str:
    if len(content) > LARGEST_TEXT_BYTES:
        raise InputError("it is past the size limit of 128 MiB for text")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if encoding == "utf-8-sig" and 4 * abs(even - odd) > len(content[:400]):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    # Only comments go beyond ASCII, so an unknown code page changes no number.
    text = content.decode(encoding, "replace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: the file is binary, and neither an .npz nor a .mat file")
    return text
