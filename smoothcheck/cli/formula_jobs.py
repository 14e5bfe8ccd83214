"""What the child process does for `derive`, `check` and `audit`. It alone pays for importing SymPy."""

import json
from functools import cache
from typing import Any

from ..harness.settings import Settings


def derive(text: str, variables: str | None, interior: str | None, latex: bool) -> str:
    from ..sets.derive import derive
    from .typed_sets import read_set

    derivation = derive(read_set(text, variables, interior))
    return derivation.latex() if latex else str(derivation)


def check(relation: str, assuming: list[str], settings: dict[str, int]) -> dict[str, Any]:
    from ..calculus.parser import Parser
    from ..harness.check import check
    from ..harness.storage import store_verdict

    parsers = [Parser(text) for text in (relation, *assuming)]
    goal, *stated = (parser.whole(parser.relations) for parser in parsers)
    with Settings(**settings).active():
        return store_verdict(check(goal, [stated, [parser.conditions for parser in parsers]]))


def describe_audit(*subject: Any) -> tuple[str, tuple[str, ...]]:
    from ..harness.audits.barrier import QUESTIONS

    return _auditor(*subject).heading, QUESTIONS


def audit(question: str, *subject: Any) -> dict[str, Any]:
    from ..harness.storage import store_verdict

    return store_verdict(_auditor(*subject).answer(question))


@cache
def _auditor(text: str, variables: str | None, interior: str | None, theta: str | None, settings: str) -> Any:
    from ..harness.audits.barrier import Auditor
    from .typed_sets import read_number, read_set

    given = None if theta is None else read_number(theta, "--theta")
    return Auditor(read_set(text, variables, interior), given, Settings(**json.loads(settings)))
