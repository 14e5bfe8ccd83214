"""Typed text as a stream of tokens, with the limits on its size."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import InputError

MAX_LENGTH = 2000
MAX_NESTING = 40

_SPELLINGS = {
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-"),
    **dict.fromkeys("\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}\N{ASTERISK OPERATOR}", "*"),
    "**": "^",
    "÷": "/",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "==": "=",
    "{": "(",
    "}": ")",
}
_SUPERSCRIPTS, _SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_PLAIN = str.maketrans(f"{_SUPERSCRIPTS}{_SUBSCRIPTS}⁻\N{MINUS SIGN}", "0123456789" * 2 + "--")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+\N{MINUS SIGN}]?[0-9]+)?)"
    rf"|(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>[A-Za-z\u0391-\u03c9][A-Za-z\u0391-\u03c90-9_{_SUBSCRIPTS}]*|√)"
    r"""|(?P<quoted>'[^']*'|"[^"]*")"""
    r"|(?P<sign>\*\*|[<>=!]=|\S)"
)
_SIGNS = {*"+-*/^()[],|.<>=", "<=", ">=", "!="}


class Token(NamedTuple):
    kind: str
    text: str
    column: int


class Tokens:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the text has {len(text)} characters, and the limit is {MAX_LENGTH}")
        self._tokens: list[Token] = []
        self._place = self._depth = 0
        for match in _TOKEN.finditer(text):
            kind, column = str(match.lastgroup), match.start() + 1
            word = _SPELLINGS.get(match[0], match[0]).translate(_PLAIN)
            if kind == "sign" and word not in _SIGNS:
                raise InputError(f"column {column}: {match[0]!r} has no meaning here")
            if kind == "superscript":
                self._tokens.append(Token("sign", "^", column))
            self._tokens.append(Token("number" if kind == "superscript" else kind, word, column))
        self._tokens.append(Token("end", "", len(text) + 1))

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._place + ahead, len(self._tokens) - 1)]

    def take(self) -> Token:
        token = self.peek()
        self._place += 1
        return token

    def accept(self, *texts: str) -> str | None:
        return self.take().text if self.peek().text in texts else None

    def expect(self, text: str) -> None:
        if self.accept(text) is None:
            raise self.unexpected(repr(text) if text else "the end")

    def unexpected(self, wanted: str) -> InputError:
        found = self.peek().text
        return self.error(f"expected {wanted}, but found {repr(found) if found else 'the end'}")

    def error(self, cause: str, token: Token | None = None) -> InputError:
        return InputError(f"column {(token or self.peek()).column}: {cause}")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(f"the nesting is deeper than the limit of {MAX_NESTING}")
        yield
        self._depth -= 1
