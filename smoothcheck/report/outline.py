"""What a report shows and in which order, for the Markdown and the HTML alike."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

from ..harness.storage import load_verdict
from ..harness.verdict import Status, Verdict
from ..harness.witness import describe
from .document import Document, Entry

MEANINGS = {
    Status.PROVED: "true on all of its stated scope, by an exact identity, an SMT result or a cover by balls",
    Status.SUPPORTED: "no counterexample was found; this is not a proof",
    Status.REFUTED: "false, with an exact witness whose violation is certified",
    Status.UNDECIDED: "neither shown nor refuted",
    Status.NOT_CHECKABLE: "no computation bears on it",
}
_WITHOUT_PAPER = {"symbolic": "Derivations", "open_questions": "Open questions"}
_LONGEST_CASE = 400


@dataclass(frozen=True)
class Line:
    """A claim's verdict on one set."""

    entry: Entry

    @cached_property
    def verdict(self) -> Verdict:
        return load_verdict(self.entry)

    @property
    def witness(self) -> str | None:
        return describe(self.verdict.witness) if self.verdict.witness else None

    @property
    def closest(self) -> str | None:
        if not (evidence := self.verdict.evidence) or not evidence.closest:
            return None
        case = describe(evidence.closest_case)
        return evidence.closest + (f", at {case}" if evidence.closest_case and len(case) < _LONGEST_CASE else "")

    @property
    def surprise(self) -> str | None:
        return None if self.entry["as_expected"] else f"expected {self.entry['expected'] or 'proved or supported'}"

    @property
    def notes(self) -> list[Any]:
        """Sentences, and tables as lists of rows with the same headings."""
        blocks: list[Any] = []
        for headings, run in groupby(self.verdict.notes, lambda note: None if isinstance(note, str) else list(note)):
            notes = list(run)
            blocks += notes if headings is None else [notes]
        return blocks


@dataclass(eq=False)
class Block:
    """A claim, with its verdict on each of its sets."""

    id: str
    anchor: str
    title: str
    lines: list[Line] = field(default_factory=list)

    @property
    def entry(self) -> Entry:
        """Any one of its entries, for the fields that they share."""
        return self.lines[0].entry

    @property
    def source(self) -> str:
        return ", ".join(filter(None, (self.entry["paper"], self.entry["label"])))

    @property
    def counts(self) -> dict[Status, int]:
        return count([self])

    @property
    def commands(self) -> list[str]:
        """One command for all of its sets, if they ran with one seed."""
        commands = [line.entry["command"] for line in self.lines]
        merged = {shlex.join([*words[:2], self.id, *words[3:]]) for words in map(shlex.split, commands)}
        return list(merged) if len(merged) == 1 else commands

    @property
    def shared_scope(self) -> str | None:
        return self.entry["scope"] if len({line.entry["scope"] for line in self.lines}) == 1 else None


@dataclass
class Section:
    """A paper, or a group of claims that belong to none."""

    name: str
    anchor: str
    citation: str | None
    blocks: list[Block]

    @property
    def counts(self) -> dict[Status, int]:
        return count(self.blocks)

    @property
    def coverage(self) -> list[tuple[str, dict[Status, int], list[Block]]]:
        """Each statement of the paper, with its claims."""
        rows = [(label, list(run)) for label, run in groupby(self.blocks, lambda block: block.entry["label"])]
        return [(label, count(blocks), blocks) for label, blocks in rows if label]


class Outline:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._anchors: set[str] = set()
        self._blocks: dict[str, Block] = {}
        spellings = _proper_names(document["claims"])
        for entry in document["claims"]:
            if (name := entry["claim"]) not in self._blocks:
                self._blocks[name] = Block(name, self._anchor(name), _title(name, spellings))
            self._blocks[name].lines.append(Line(entry))

        titles = Counter(block.title for block in self._blocks.values())
        for block in self._blocks.values():
            block.title += f" ({block.id.rpartition('.')[0].replace('_', ' ')})" if titles[block.title] > 1 else ""

        grouped: dict[str, list[Block]] = {}
        for block in sorted(self._blocks.values(), key=lambda block: not block.entry["paper"]):
            grouped.setdefault(_section_name(block.entry), []).append(block)
        self.sections = [
            Section(name, self._anchor(f"part {name}"), document["papers"].get(name), sorted(blocks, key=_label_order))
            for name, blocks in grouped.items()
        ]
        self.blocks = [block for section in self.sections for block in section.blocks]
        self.counts = count(self.blocks)
        self.surprises = [(block, line) for block in self.blocks for line in block.lines if line.surprise]
        self.has_findings = any(block.entry["erratum"] and Status.REFUTED in block.counts for block in self.blocks)

    def errata(self, kind: str) -> list[Block]:
        """Only what this run refuted is a finding."""
        marked = (block for block in self.blocks if block.entry["erratum"] and Status.REFUTED in block.counts)
        return [block for block in marked if block.entry["erratum"]["kind"] == kind]

    def find(self, name: str, beside: Block) -> Block | None:
        """The claim that another refers to by name, if the report holds it."""
        if near := self._blocks.get(name) or self._blocks.get(f"{beside.id.rpartition('.')[0]}.{name}"):
            return near
        elsewhere = [block for block in self.blocks if block.id.rpartition(".")[2] == name]
        return elsewhere[0] if len(elsewhere) == 1 else None

    def _anchor(self, name: str) -> str:
        anchor = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:120] or "claim"
        while anchor in self._anchors:
            anchor += "-"
        self._anchors.add(anchor)
        return anchor


def count(blocks: Iterable[Block]) -> dict[Status, int]:
    found = Counter(line.entry["status"] for block in blocks for line in block.lines)
    return {status: found[status] for status in Status if found[status]}


def _proper_names(entries: Iterable[Entry]) -> dict[str, str]:
    """The words that the claims' prose always capitalises, even inside a sentence."""
    text = " ".join(paragraph for entry in entries for paragraph in (entry["statement"], *entry["remarks"]))
    words = set(re.findall(r"(?<=[a-z,][ -])[A-Za-z]{3,}", re.sub(r"\$.*?\$", "x", text)))
    return {word.lower(): word for word in sorted(words) if word.lower() not in words}


def _title(name: str, spellings: dict[str, str]) -> str:
    title = " ".join(spellings.get(word, word) for word in name.rpartition(".")[2].split("_")).strip()
    return title[:1].upper() + title[1:]


def _section_name(entry: Entry) -> str:
    folders = (_WITHOUT_PAPER.get(part) for part in entry["file"].split("/")[:-1] if "relative_file" not in entry)
    return entry["paper"] or next(filter(None, folders), "Claims")


def _label_order(block: Block) -> list[Any]:
    """Theorem 10 after Theorem 9."""
    parts = re.split(r"([0-9]{1,9})", block.entry["label"] or "")
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
