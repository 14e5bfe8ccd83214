"""`smoothcheck solve`."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..output import write_atomically

if TYPE_CHECKING:
    from ..solvers.solution import Solution

_FIGURE_SUFFIXES = (".svg", ".png", ".pdf")


def solve(
    file: Annotated[Path, typer.Argument(help="An SDPA file, or an .npz or .mat file that holds M and q.")],
    method: Annotated[str, typer.Option(help="auto, or a published algorithm such as chen-tseng.")] = "auto",
    tol: Annotated[str | None, typer.Option(help="The residual to reach. By default 1e-8, or 10^-digits.")] = None,
    digits: Annotated[int | None, typer.Option(help="Solve to this many digits, and not in float64.")] = None,
    cone: Annotated[str | None, typer.Option(help="The set for M and q, such as 'SecondOrderCone(3)'.")] = None,
    relax: Annotated[bool, typer.Option("--relax", help="Drop an SDPA file's integer and rank constraints.")] = False,
    start: Annotated[Path | None, typer.Option(help="Start from this saved solution.")] = None,
    max_iterations: Annotated[int, typer.Option(help="Stop after this many iterations.")] = 500,
    time_limit: Annotated[float | None, typer.Option(help="Stop after this many seconds.")] = None,
    out: Annotated[Path | None, typer.Option(help="Save the solution as .json, .npz or .mat.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the convergence as .svg, .png or .pdf.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Log each iteration on standard error.")] = False,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Solve the problem in a file. Exits with 1 unless it is solved."""
    from ..problems.files import read, read_start
    from ..solvers import display, driver, saving

    if out:
        saving.check_format(out)
    if plot and plot.suffix.lower() not in _FIGURE_SUFFIXES:
        raise InputError(f"cannot draw {plot.name}: the name must end in {', '.join(_FIGURE_SUFFIXES)}")
    for target in filter(None, (out, plot)):
        _check_target(target, file)
    solution = driver.solve(
        read(file, cone, relax=relax),
        read_start(start) if start else None,
        method=method,
        tol=tol,
        digits=digits,
        max_iterations=max_iterations,
        time_limit=time_limit,
        callback=(lambda iterate: print(display.log_lines(iterate), file=sys.stderr)) if verbose else None,
    )
    if json:
        print(saving.as_json(solution, saving.facts(solution)))
    else:
        print(display.as_text(display.summary(solution, digits or 10)))
    if out:
        solution.save(out)
    if plot:
        _draw(solution, plot)
    raise typer.Exit(0 if solution.status == "solved" else 1)


def _check_target(target: Path, problem: Path) -> None:
    """Refuse now what would otherwise fail, or do harm, after the work."""
    try:
        if not target.parent.is_dir() or target.is_dir():
            raise InputError(f"cannot write {target}: {'it is a' if target.is_dir() else 'there is no such'} folder")
        if target.exists() and problem.exists() and target.samefile(problem):
            raise InputError(f"cannot write {target}: it is the problem's own file")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None


def _draw(solution: "Solution", path: Path) -> None:
    from matplotlib.figure import Figure

    figure, buffer = Figure(layout="constrained"), io.BytesIO()
    solution.plot(figure.subplots())
    figure.savefig(buffer, format=path.suffix.lower()[1:])
    write_atomically(path, buffer.getvalue())
