"""Writing files so that a failure loses nothing."""

import os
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
