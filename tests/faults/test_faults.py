"""The catalogue must notice each planted fault. The faults are listed in the modules named in_*.py."""

import importlib
from pathlib import Path

import pytest

from .planting import verdict_with

LISTS = [
    importlib.import_module(f"{__package__}.{path.stem}") for path in sorted(Path(__file__).parent.glob("in_*.py"))
]
FAULTS = [fault for module in LISTS for fault in module.FAULTS]
# A fault that merely breaks the program says nothing of a claim's strength.
ACCIDENTS = ("NameError", "TypeError", "AttributeError", "IndexError", "KeyError", "ImportError")


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_the_catalogue_notices(fault, tmp_path):
    verdict = verdict_with(fault, tmp_path)
    assert verdict.startswith("noticed"), verdict
    assert not any(accident in verdict for accident in ACCIDENTS), verdict
