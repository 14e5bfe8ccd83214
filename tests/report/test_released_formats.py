"""A report in each released format still opens, whole. The stored files are never to be regenerated."""

import shutil
from pathlib import Path

import pytest

from smoothcheck.harness.storage import load_verdict, store_verdict
from smoothcheck.report.document import SCHEMA_VERSION, read_document
from smoothcheck.report.pages import write_report

from ..commands import smoothcheck


@pytest.mark.parametrize("version", range(1, SCHEMA_VERSION + 1))
def test_a_stored_report_replays_and_renders(version, tmp_path):
    stored = Path(__file__).with_name(f"version_{version}")
    shutil.copy(stored / "report.json", tmp_path)
    shutil.copy(stored / "mine.txt", tmp_path / "mine.py")
    assert smoothcheck("replay", tmp_path / "report.json").out.endswith("2 of 2 witnesses certified\n")

    document = read_document(tmp_path / "report.json")
    for entry in document["claims"]:
        assert load_verdict(store_verdict(load_verdict(entry))) == load_verdict(entry)
    write_report(document, tmp_path)
    assert "z = (0), mu = 1" in (tmp_path / "report.md").read_text(encoding="utf-8")
