"""The command `spatfall reproduce`, which gives a verdict on each finding of a paper."""

import json
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatfall.core.errors import InputError, suggestion
from spatfall.pipeline.cli.commands.study import resumable
from spatfall.pipeline.progress import announce

if TYPE_CHECKING:
    from spatfall.population.reproductions.findings import Comparison

_TITLES = {
    "soniat": "Soniat et al. (2012) and Cooper (2013): the shell budget",
    "powell": "Powell et al. (1994): energy flow",
    "solinger": "Solinger et al. (2022): surface area and sustainable yield",
    "kjelland": "Kjelland et al. (2015): larvae and agents",
}
_Reproduction = Callable[[Path], list["Comparison"]]


def reproduce(
    paper: Annotated[
        str, typer.Argument(help="kjelland, powell, soniat, cooper, solinger, or all.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the figures.")] = Path(
        "runs/reproduce"
    ),
    study: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Ten reefs for kjelland, run in runs/NAME; the schematic example by default.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say which of a paper's findings agree with ours and which differ, and draw its plots.

    A difference that the manual does not explain exits with 1.
    """
    from spatfall.pipeline.reproductions import output

    choices = {name: [name] for name in _TITLES} | {"cooper": ["soniat"], "all": list(_TITLES)}
    if paper.lower() not in choices:
        raise InputError(f"there is no paper '{paper}'", suggestion(paper, choices))
    names = choices[paper.lower()]
    if study and "kjelland" not in names:
        raise InputError(f"--study has no effect on {paper}", "Remove it.")
    if any(each.is_file() for each in (out, *out.parents)):
        raise InputError("a file is in the way of this folder", "Choose another --out.", out)

    papers = {}
    with resumable():
        reproductions = {
            name: _on_a_study(study, out) if name == "kjelland" else _model_alone(name)
            for name in names
        }
        for name, compute in reproductions.items():
            announce(f"{name}: computing")
            papers[name] = compute(out)
            if not as_json:
                place = f", in {study or 'the schematic example'}" if name == "kjelland" else ""
                print(_TITLES[name] + place, *output.table(papers[name]), "", sep="\n", flush=True)

    counts = output.tally(each for comparisons in papers.values() for each in comparisons)
    if as_json:
        print(json.dumps(output.as_json(papers, counts)))
    else:
        print(f"Figures: {out}")
        print(f"The rules, and what is known of each difference: {output.MANUAL}")
        print(output.last_line(counts))
    raise typer.Exit(1 if counts.unexplained else 0)


def _model_alone(name: str) -> _Reproduction:
    """Find the reproduction of a paper that needs no study."""
    return import_module(f"spatfall.population.reproductions.{name}.paper").reproduce


def _on_a_study(study: Path | None, out: Path) -> _Reproduction:
    """Prepare Kjelland's reproduction, checking the study before any paper's long work."""
    from spatfall.pipeline.reproductions import kjelland
    from spatfall.pipeline.runner import Runner
    from spatfall.pipeline.study.example import EXAMPLE
    from spatfall.pipeline.study.file import StudyFile

    loaded = StudyFile(study or EXAMPLE)
    with loaded.locating_errors():
        runner = Runner(loaded.study, None if study else out / "example")
        kjelland.check(runner)
    return partial(kjelland.reproduce, runner)
