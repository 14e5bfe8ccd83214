"""The sparse and dense SDPA formats. Decimal numbers are taken exactly."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import flint
import numpy as np

from ..arithmetic.exact import Array, rational
from ..errors import InputError
from .semidefinite import SDP, Entries

MOST_VARIABLES = 20_000
MOST_BLOCKS = 100_000
MOST_COORDINATES = 10_000_000

_COMMENT = re.compile(r'["\N{LEFT DOUBLE QUOTATION MARK}*=#%]')
_SEPARATORS = str.maketrans(dict.fromkeys("{}()[],;\x1a\ufeff\u200b", " ") | {"\N{MINUS SIGN}": "-"})
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,2000}(?:\.[0-9]{0,2000})?|\.[0-9]{1,2000})(?:[eEdD][-+]?0{0,9}[0-9]{1,3})?")
_EXTRA_SECTION = re.compile(r"\*\s*(INTEGER|RANK1)\*?")


class _Line(NamedTuple):
    number: int
    words: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def value(self, word: str, name: str) -> flint.fmpq:
        if not _NUMBER.fullmatch(word):
            raise self.error(f"{name} must be a finite number, not {word[:40]!r}")
        return rational(word.lower().replace("d", "e"))

    def integer(self, word: str, name: str, least: int, most: int, limit: str = "") -> int:
        value = int(word) if len(word) < 10 and word.isascii() and word.isdigit() else self.value(word, name)
        if value != int(value):
            raise self.error(f"{name} must be a whole number, not {word[:40]}")
        if not least <= value <= most:
            raise self.error(f"{name} must be from {least:,} to {limit}{most:,}, but is {word[:40]}")
        return int(value)


_Entry = tuple[int, int, int, int, flint.fmpq]


def parse(text: str, sparse: bool | None = None, relax: bool = False) -> SDP:
    """With `sparse=None` the layout of the entries decides. `relax` drops integer and rank constraints."""
    lines = deque(_lines(text, relax))
    if not lines:
        raise InputError("the file holds no data")
    last, limit = lines[-1], "the size limit of "
    [(line, word)] = _take(lines, 1, "the number of variables", last)
    m = line.integer(word, "the number of variables", 1, MOST_VARIABLES, limit)
    [(line, word)] = _take(lines, 1, "the number of blocks", last)
    count = line.integer(word, "the number of blocks", 1, MOST_BLOCKS, limit)
    sizes = _read_sizes(_take(lines, count, "the block sizes", last))
    c = [line.value(word, "a cost") for line, word in _take(lines, m, "the costs", last)]
    if not lines:
        raise last.error("the file ends before any entry of the matrices")
    is_sparse = _looks_sparse(lines, m, sizes) if sparse is None else sparse
    entries = list(_sparse_entries(lines, m, sizes) if is_sparse else _dense_entries(lines, m, sizes))
    places = np.array([entry[:4] for entry in entries], dtype=int).reshape(-1, 4).T
    return SDP._from_entries(_exact(c), sizes, Entries._make([*places, _exact([entry[4] for entry in entries])]))


def _lines(text: str, relax: bool) -> Iterator[_Line]:
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        if not relax and (section := _EXTRA_SECTION.fullmatch(line.strip())):
            raise InputError(
                f"line {number}: the *{section[1]} section adds constraints that smoothcheck cannot impose; "
                "pass --relax or relax=True to solve the relaxation without them"
            )
        if words := _COMMENT.split(line, maxsplit=1)[0].translate(_SEPARATORS).split():
            yield _Line(number, words)


def _take(lines: deque[_Line], count: int, name: str, last: _Line) -> list[tuple[_Line, str]]:
    """An item of the header. It may run over lines, and ends with a line or at a remark such as `mDIM`."""
    found: list[tuple[_Line, str]] = []
    while len(found) < count:
        if not lines:
            raise last.error(f"the file ends before {name}" + (f" are complete: {count} are due" if found else ""))
        line, due = lines.popleft(), count - len(found)
        if len(line.words) > due and not line.words[due][0].isalpha() and _NUMBER.fullmatch(line.words[0]):
            if found:
                raise found[-1][0].error(f"expected {count} for {name}, but found {len(found)} numbers")
            raise line.error(f"expected {count} for {name}, but found {len(line.words)} numbers")
        found += [(line, word) for word in line.words[:due]]
    return found


def _read_sizes(words: list[tuple[_Line, str]]) -> list[int]:
    sizes, total = [], 0
    for line, word in words:
        size = line.integer(word, "a block size", -MOST_COORDINATES, MOST_COORDINATES, "the size limit of ")
        if not size:
            raise line.error("a block size must not be 0")
        total += size * (size + 1) // 2 if size > 0 else -size
        if total > MOST_COORDINATES:
            raise line.error(f"the blocks have more than {MOST_COORDINATES:,} distinct entries, the size limit")
        sizes.append(size)
    return sizes


def _dense_count(m: int, sizes: Sequence[int]) -> int:
    return (m + 1) * sum(size * size if size > 0 else -size for size in sizes)


def _looks_sparse(lines: deque[_Line], m: int, sizes: Sequence[int]) -> bool:
    """Most lines are four indices and a value, and the numbers do not make exactly a dense file."""
    entries = sum(len(words) == 5 and all(map(str.isdigit, words[:4])) and words[1] != "0" for _, words in lines)
    if sum(len(line.words) for line in lines) != _dense_count(m, sizes):
        return 2 * entries >= len(lines)
    return entries == len(lines) and 5 not in map(abs, sizes)


def _sparse_entries(lines: deque[_Line], m: int, sizes: Sequence[int]) -> Iterator[_Entry]:
    seen: dict[tuple[int, int, int, int], tuple[int, flint.fmpq]] = {}
    for line in lines:
        if len(line.words) != 5:
            raise line.error(f"an entry is matrix, block, row, column and value, but here are {len(line.words)} items")
        matrix = line.integer(line.words[0], "the matrix number", 0, m)
        block = line.integer(line.words[1], "the block number", 1, len(sizes))
        size = sizes[block - 1]
        row = line.integer(line.words[2], f"the row in block {block}", 1, abs(size))
        column = line.integer(line.words[3], f"the column in block {block}", 1, abs(size))
        value = line.value(line.words[4], "the value")
        if size < 0 and row != column:
            raise line.error(f"block {block} is diagonal, so it has no entry ({row}, {column})")
        # Some tools add repeated entries and others overwrite them, so neither is assumed.
        if earlier := seen.get((matrix, block, row, column)):
            raise line.error(f"this entry was already given on line {earlier[0]}")
        mirror = seen.get((matrix, block, column, row))
        if mirror and mirror[1] != value:
            raise line.error(f"the matrix is not symmetric: line {mirror[0]} gives entry ({column}, {row}) otherwise")
        seen[matrix, block, row, column] = line.number, value
        if value and not mirror:
            yield matrix, block - 1, min(row, column) - 1, max(row, column) - 1, value


def _dense_entries(lines: deque[_Line], m: int, sizes: Sequence[int]) -> Iterator[_Entry]:
    numbers = [(line, line.value(word, "an entry")) for line in lines for word in line.words]
    if len(numbers) != (due := _dense_count(m, sizes)):
        line = numbers[min(due, len(numbers) - 1)][0]
        raise line.error(f"the {m + 1} dense matrices take {due:,} numbers, but the file has {len(numbers):,}")
    start = 0
    for matrix in range(m + 1):
        for block, size in enumerate(sizes):
            for place in range(count := size * size if size > 0 else -size):
                row, column = divmod(place, size) if size > 0 else (place, place)
                line, value = numbers[start + place]
                if row > column and value != numbers[start + column * size + row][1]:
                    raise line.error(f"block {block + 1} of F_{matrix} is not symmetric at ({row + 1}, {column + 1})")
                if value and row <= column:
                    yield matrix, block, row, column, value
            start += count


def _exact(values: list[flint.fmpq]) -> Array:
    return np.fromiter(values, dtype=object, count=len(values))
