"""`sc.audit_oracle`: a user's float64 code against the high-precision reference."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...arithmetic.exact import Array, rational
from ...errors import InputError
from ...sets.base import ConvexSet
from ..cases import Case
from ..choices import Chooser
from ..replay_mode import replayed_witness
from ..settings import Settings, current_settings
from ..strategies import directions, interior_points, points
from ..tally import Tally
from ..verdict import Status, Verdict
from .diagnosis import diagnose
from .findings import Verdicts, shrink
from .referee import ARGUMENTS, LEAST_MU, Referee, as_floats

_BROAD_REGIONS = ("central", "near the boundary", "generic", "within a few mu of a kink")
_MUS = (1, 0.25, 4, 1 / 64, 1e-3, 1e-5)


def audit_oracle(K: ConvexSet, *, tolerance: float = 1e-10, **oracles: Callable[..., Any]) -> Verdicts:
    """Check float64 functions that stand for K's methods of the same names, and take the same arguments.

    A result passes if it is within `tolerance`, relatively, of the truth at an input within rounding of the given one.
    """
    if not isinstance(K, ConvexSet):
        raise InputError(f"audit_oracle takes a set such as sc.PSDCone(3) first, not {K!r}")
    if not 0 < tolerance < 1e-2:
        raise InputError(f"tolerance must be between 0 and 0.01, not {tolerance}")
    if (unknown := sorted(set(oracles) - set(ARGUMENTS))) or not oracles:
        cause = f"{unknown[0]} is not an oracle" if unknown else "no function was given"
        raise InputError(f"{cause}; pass one or more of {', '.join(ARGUMENTS)}")
    referees = [Referee(K, name, code, tolerance) for name, code in oracles.items()]
    return Verdicts({referee.name: _audit(referee, current_settings()) for referee in referees})


def _audit(referee: Referee, settings: Settings) -> Verdict:
    scope = (
        f"{referee.signature} on {referee.set._label()}, at float64 samples, to {referee.tolerance:g} and conditioning"
    )
    tally = Tally(referee.judge, referee.DIGITS)
    if (witness := replayed_witness()) is not None:
        fits = set(witness) == set(ARGUMENTS[referee.name]) and tally.refutes(witness)
        return tally.verdict(scope) if fits else Verdict(Status.UNDECIDED, scope, "the witness does not violate it")

    failed: dict[str, bool] = {}
    ordinary = []
    for case, region in _cases(referee, random.Random(f"{settings.seed} {referee.name}"), settings.effort):
        if outcome := tally.visit(case, [region]):
            failed[region] = failed.get(region, False) or outcome.refutes
            ordinary += [case] if case.get("mu", 1) >= 1 / 64 and region in ("central", "generic") else []
    if (witness := tally.verdict(scope).witness) is None:
        return tally.verdict(scope)

    shrink(witness, tally.refutes, as_floats)
    verdict = tally.verdict(scope)
    if not referee.reference_is_sound(verdict.witness or {}):
        return Verdict(
            Status.UNDECIDED, scope, "the code differs from the reference, which its enclosure does not confirm"
        )
    regions = [region for region, fails in failed.items() if fails]
    where = "in every region" if len(regions) == len(failed) else f"only in these regions: {'; '.join(regions)}"
    cause = diagnose(referee, ordinary)
    reason = verdict.reason + (f". Likely cause: {cause}" if cause else "")
    return replace(verdict, reason=reason, notes=(f"it fails {where}",))


def _cases(referee: Referee, rng: random.Random, effort: int) -> Iterator[tuple[Case, str]]:
    K, (point, *rest) = referee.set, ARGUMENTS[referee.name]
    turns = list(directions().regions(K).values())
    if point == "x":
        yield as_floats({"x": K._interior_point()} | {name: np.ones(K.dim) for name in rest}), "centre"
    for region, build in (interior_points() if point == "x" else points()).regions(K).items():
        for turn, choose in enumerate(_choosers(rng, effort * (5 if region in _BROAD_REGIONS else 1))):
            # With no mu to set it, the distance from a kink runs through the decades where thresholds live.
            scale = (rng.choice(_MUS) if turn else 1) if "mu" in rest else 10.0 ** -(1 + turn % 10)
            value: Array = build(choose, rational(scale))
            case: dict[str, Any] = {point: value}
            for name in rest:
                least = 2 * LEAST_MU * float(np.max(np.abs(value)))
                case[name] = max(scale, least) if name == "mu" else turns[(turn + 1) % 2](Chooser(rng.randint), None)
            yield as_floats(case), region


def _choosers(rng: random.Random, rounds: int) -> list[Chooser]:
    """Rounding a rotated point to float64 blurs its ties and zeros, so the first choices rotate nothing."""
    plain = Chooser(lambda lower, upper: min(max(lower, 0), upper))
    unrotated = Chooser(lambda lower, upper: 0 if lower == -3 else rng.randint(lower, upper))
    return [plain, *[unrotated] * (2 * rounds), *[Chooser(rng.randint)] * (4 * rounds - 1)]
