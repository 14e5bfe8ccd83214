from pathlib import Path

import hypothesis
import pytest

from .commands import CLAIMS, smoothcheck

SHARED = Path(__file__).resolve().parents[2] / "shared"

hypothesis.settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data and papers, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """A folder with mine.py, a user's claim file, and out/, its report."""
    folder = tmp_path_factory.mktemp("written")
    (folder / "mine.py").write_text(CLAIMS, encoding="utf-8")
    run = smoothcheck("report", folder / "mine.py", "--out", folder / "out", "--workers", 1)
    assert run.code == 0, run
    return folder
