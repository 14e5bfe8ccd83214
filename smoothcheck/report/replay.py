"""Certifying the witnesses of a stored report."""

from collections.abc import Iterator
from pathlib import Path

from ..harness.claim import Instance
from ..harness.discovery import discover, select
from ..harness.replay import replay
from ..harness.settings import Settings
from ..harness.storage import load_verdict
from ..harness.verdict import Status, Verdict
from .document import Document, Entry, claim_file, witness_digest


def replay_document(document: Document, path: Path) -> Iterator[tuple[str, Verdict]]:
    """For each refuted claim, a verdict that is `refuted` only if its witness is intact and violates it."""
    settings = Settings(document["digits"], effort=document["effort"])
    for entry in document["claims"]:
        if (witness := load_verdict(entry).witness) is None:
            continue
        if entry.get("witness_sha256") != witness_digest(entry):
            yield entry["id"], Verdict(Status.UNDECIDED, "none", "the witness was altered after the report was written")
        else:
            yield entry["id"], replay(stored_instance(entry, path), witness, settings)


def stored_instance(entry: Entry, path: Path) -> Instance:
    return select(discover([claim_file(entry, path)]), entry["id"])[0]
