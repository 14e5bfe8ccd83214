"""Certifying a stored witness again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .cases import describe_error
from .claim import Instance
from .replay_mode import replaying
from .settings import Settings
from .strategies import Domain
from .verdict import Status, Verdict
from .witness import for_claim


def replay(instance: Instance, witness: Mapping[str, Any], settings: Settings) -> Verdict:
    """The claim's verdict on this one case. It is `refuted` only if the violation is certified afresh."""
    claim = instance.claim
    if not claim.searches:
        with replaying(witness):
            return instance.run(settings)
    K = next(iter(instance.subject), None)
    try:
        for name, domain in claim.given.items():
            if isinstance(domain, Domain) and not domain.admits(K, for_claim(witness[name])):
                return Verdict(Status.UNDECIDED, instance.scope, f"{name} is outside its domain")
    except (KeyError, IndexError, TypeError, ValueError) as error:
        return Verdict(Status.UNDECIDED, instance.scope, f"the witness does not fit: {describe_error(error)}")
    return replace(instance, claim=replace(claim, given={}, examples=[witness])).run(settings)
