"""The command line. Heavy packages are imported inside the commands, so --help is instant."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spatfall import __version__
from spatfall.core.errors import InputError, RunError
from spatfall.pipeline.cli.commands.energy_flow import energy_flow
from spatfall.pipeline.cli.commands.mesh import mesh
from spatfall.pipeline.cli.commands.msy import msy
from spatfall.pipeline.cli.commands.portal import portal, serve
from spatfall.pipeline.cli.commands.quota import quota
from spatfall.pipeline.cli.commands.reproduce import reproduce
from spatfall.pipeline.cli.commands.study import check, run, status
from spatfall.pipeline.cli.commands.submit import job, submit
from spatfall.pipeline.progress import announce, say

_MOST_FAULTS = 40

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"spatfall {__version__}")
        raise typer.Exit


@app.callback()
def spatfall(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """From tides to larvae to oysters: which reefs to protect, plant or fish, and how hard."""


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder.")]) -> None:
    """Copy the example study and its inputs, to edit."""
    from spatfall.pipeline.study.example import copy_example

    study = copy_example(folder)
    print(f"Wrote {study}, a schematic example. Run it with: spatfall run {study}")
    print("It is of format 2, whose oysters live by the length-structured model, `lengths`.")


for command in (check, run, status, submit):
    app.command()(command)
app.command(hidden=True)(job)


@app.command()
def inspect(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Several are read as one run.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say what spatfall understands of a mesh, a flow, a series, tides, reefs or a survey."""
    from spatfall.pipeline.inspection.recognition import inspect_files

    summary = inspect_files(files)
    if as_json:
        print(summary.as_json())
        return
    lines = summary.as_lines()
    for label, text in lines:
        say(label, text, indent=max(len(label) for label, _ in lines) + 2)


app.command()(mesh)
app.command()(energy_flow)
app.command()(msy)
app.command()(quota)
app.command()(serve)
app.add_typer(portal, name="portal")
app.command()(reproduce)


def main() -> None:
    """Run the command line, and turn an error into one message and an exit status."""
    try:
        app(prog_name="spatfall")
    except (InputError, RunError, OSError) as error:
        faults = error.each if isinstance(error, InputError) else [error]
        for fault in faults[:_MOST_FAULTS]:
            announce(f"spatfall: {fault}")
        if len(faults) > _MOST_FAULTS:
            announce(f"spatfall: and {len(faults) - _MOST_FAULTS:,} more faults.")
        sys.exit(2 if isinstance(error, InputError) else 1)
