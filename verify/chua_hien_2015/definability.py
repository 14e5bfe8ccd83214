"""Definability. The general statements are beyond computation, but the graphs that their proofs write down are not."""

from typing import Any

import sympy as sp

import smoothcheck as sc

from ..sets import ORTHANT, SECOND_ORDER
from ..symbols import at, derived, mu, reals, smoothed_plus

SOURCE: dict[str, Any] = {"paper": "chua-hien-2015", "label": "Proposition 3.6"}


@sc.claim(paper="chua-hien-2015", label="Proposition 2.6", expect="not_checkable",
          rests_on=["graph_is_semialgebraic", "semismoothness.semismooth_at_kinks"])  # fmt: skip
def stability_of_definable_sets() -> sc.Verdict:
    """In an o-minimal structure, definability survives quantifiers, closures, interiors and products, derivatives
    and inverses, composition, and passing between a map and its components."""
    return sc.not_checkable(
        "it is about every o-minimal structure, and no computation decides membership in one; "
        "what the paper draws from it, the graph of p and its semismoothness, is checked"
    )


@sc.claim(**SOURCE, expect="not_checkable", rests_on=["graph_is_semialgebraic", "gradient_from_smoothing"])
def definable_exactly_if_the_gradient_is() -> sc.Verdict:
    r"""In any o-minimal structure, $p$ is definable exactly if $\nabla f$ is."""
    return sc.not_checkable(
        "it is about every o-minimal structure; the two graphs of its proof are checked on examples"
    )


@sc.claim(**SOURCE, expect="proved", scope="the half-line, and so the orthant; all z and all real mu")
def graph_is_semialgebraic() -> sc.Verdict:
    r"""If $\nabla f$ is semialgebraic, so is $p$: its graph is where $x > 0$, $\mu > 0$ and
    $x + \mu^2 \nabla f(x) = z$, or $\mu \le 0$ and $x$ is the projection of $z$."""
    z, x, nu = reals("z x nu")
    smooth = sp.And(nu > 0, x > 0, sp.Eq(x**2 - nu**2, z * x))
    sharp = sp.And(nu <= 0, x >= 0, sp.Eq(x * (z - x), 0), z - x <= 0)
    return sc.check(sp.Equivalent(smooth | sharp, sp.Eq(x, smoothed_plus(z).subs(mu, sp.Max(nu, 0)))))


@sc.claim(**SOURCE, on=[ORTHANT, SECOND_ORDER], expect="proved", scope="all z at which the closed form is defined",
          rests_on=["well_defined.smoothing_for_convex_barriers"])  # fmt: skip
def gradient_from_smoothing(K: sc.ConvexSet) -> sc.Verdict:
    r"""Conversely $p$ gives back $\nabla f$, whose graph is $\{(x, y) : x = p(x + y, 1)\}$."""
    shown = derived(K)
    x = shown.smoothing.subs(mu, 1)
    return sc.check(sc.equal(at(shown.gradient, shown.variables, x), shown.z - x))


def graph_of_projection(about_x: bool) -> sc.Verdict:
    """On an interval, where a condition that is linear in w holds everywhere if it holds at the ends."""
    z, x, lower, upper = reals("z x lower upper")
    if about_x:
        normal = [(w - x) * (z - x) <= 0 for w in (lower, upper)]
    else:
        normal = [sp.Eq(x * (z - x), 0), *(w * (z - x) <= 0 for w in (lower, upper))]
    graph = sp.And(lower <= x, x <= upper, *normal)
    return sc.check(sp.Equivalent(graph, sp.Eq(x, sp.Max(lower, sp.Min(z, upper)))), assuming=[lower < upper])


@sc.claim(**SOURCE, erratum=sc.Erratum(
    "missing hypothesis", "projection_graph",
    "The proposition stands: the graph for a general convex set is just as definable."))  # fmt: skip
def projection_graph_as_printed() -> sc.Verdict:
    r"""For $\mu \le 0$ the graph of $p$ is where $x$ is in the set, $\langle x, z - x \rangle = 0$, and
    $\langle w, z - x \rangle \le 0$ for all $w$ in the set.

    That describes the projection onto a cone, but the proposition is about any convex set. The witness is an interval.
    """
    return graph_of_projection(about_x=False)


@sc.claim(**SOURCE, expect="proved", scope="every interval, and so every box")
def projection_graph() -> sc.Verdict:
    r"""For $\mu \le 0$ the graph of $p$ is where $x$ is in the set and $\langle w - x, z - x \rangle \le 0$ for all $w$
    in the set."""
    return graph_of_projection(about_x=True)
