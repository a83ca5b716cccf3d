"""`spatfall reproduce`: each paper's figures, computed afresh."""

import json
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatfall.core.errors import InputError, counted, suggestion
from spatfall.pipeline.cli.commands.study import stopping_gently
from spatfall.pipeline.progress import announce

if TYPE_CHECKING:
    from spatfall.population.reproductions.findings import Comparison

_TITLES = {
    "soniat": "Soniat et al. (2012) and Cooper (2013): the shell budget",
    "powell": "Powell et al. (1994): energy flow",
    "solinger": "Solinger et al. (2022): surface area and sustainable yield",
    "kjelland": "Kjelland et al. (2015): larvae and agents",
}
_MODELS = ("soniat", "powell", "solinger")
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
    """Print a paper's figures beside ours, and draw its plots. A missed target exits with 1."""
    from spatfall.pipeline.reproductions import words

    if paper.lower() not in (known := [*_TITLES, "cooper", "all"]):
        raise InputError(f"there is no paper '{paper}'", suggestion(paper, known))
    names = {"all": [*_TITLES], "cooper": ["soniat"]}.get(paper.lower(), [paper.lower()])
    if study and "kjelland" not in names:
        raise InputError(f"--study has no effect on {paper}", "Remove it.")
    if any(each.is_file() for each in (out, *out.parents)):
        raise InputError("a file is in the way of this folder", "Choose another --out.", out)

    found = {}
    with stopping_gently():
        ready = {name: _alone(name) if name in _MODELS else _kjelland(study, out) for name in names}
        for name, compute in ready.items():
            announce(f"{name}: computing")
            found[name] = compute(out)
            if not as_json:
                place = f", in {study or 'the schematic example'}" * (name == "kjelland")
                print(_TITLES[name] + place, *words.lines(found[name]), "", sep="\n", flush=True)

    targets = [each for figures in found.values() for each in figures if each.has_target]
    missed = sum(each.is_missed for each in targets)
    if as_json:
        papers = {name: [*map(words.as_object, figures)] for name, figures in found.items()}
        print(json.dumps({"papers": papers, "missed": missed}))
    else:
        print(f"{len(targets) - missed} of {counted(len(targets), 'target')} met. Figures: {out}")
    raise typer.Exit(int(missed > 0))


def _alone(name: str) -> _Reproduction:
    return import_module(f"spatfall.population.reproductions.{name}.paper").reproduce


def _kjelland(study: Path | None, out: Path) -> _Reproduction:
    """Checked before any paper's long work."""
    from spatfall.pipeline.reproductions import kjelland
    from spatfall.pipeline.runner import Runner
    from spatfall.pipeline.study.example import EXAMPLE
    from spatfall.pipeline.study.file import StudyFile

    loaded = StudyFile(study or EXAMPLE)
    with loaded.locating_errors():
        runner = Runner(loaded.study, None if study else out / "example")
        kjelland.check(runner)
    return partial(kjelland.reproduce, runner)
