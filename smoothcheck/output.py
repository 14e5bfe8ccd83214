"""Writing files so that a failure loses nothing."""

import os
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

from .errors import InputError


def write_atomically(path: Path | str, content: str | bytes) -> None:
    """The file holds either what it held before or all of the content."""
    path = Path(path)
    draft = path.parent / f".{uuid.uuid4().hex}.partial"
    try:
        with draft.open("xb") as file:
            file.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(path: Path) -> Path:
    """Make the folder and prove it writable now, and not after the work whose results it is to hold."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to the folder {path}: {cause}") from None
    return path
