"""Telling claim files from other Python files without importing them."""

import re
from pathlib import Path

_DECORATOR = re.compile(rb"^\s*@(\w+\.)?claim\b", re.MULTILINE)


def is_claim_file(path: Path) -> bool:
    try:
        source = path.read_bytes() if path.suffix == ".py" else b""
    except OSError:
        return False
    return b"smoothcheck" in source and bool(_DECORATOR.search(source))
