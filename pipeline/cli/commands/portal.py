"""The commands `serve` and `portal`, which start the survey portal and look after its data."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from spatfall.core.errors import InputError, counted, suggestion

portal = typer.Typer(no_args_is_help=True, help="Back up, restore or get back into a portal.")

_EXTRA = ("django", "axes", "dj_database_url", "waitress", "whitenoise")
DataOption = Annotated[
    Path | None,
    typer.Option("--data", metavar="DIR", help="The portal's folder. By default, portal-data."),
]
BackupArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]


@contextmanager
def _django(data: Path | None, url: str | None = None, must_exist: bool = False) -> Iterator[None]:
    if not all(map(find_spec, _EXTRA)):
        raise InputError("the portal is not installed", "Run: pip install 'spatfall[portal]'")
    from spatfall.portal import server

    server.start_django(data, url, must_exist=must_exist)
    with server.explaining_database_errors():
        yield


def serve(
    port: Annotated[
        int,
        typer.Option("--port", metavar="N", min=0, max=65535, help="With 0, any that is free."),
    ] = 8000,
    data: DataOption = None,
    demo: Annotated[bool, typer.Option("--demo", help="Load a made-up survey to try.")] = False,
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The https address of a proxy in front."),
    ] = None,
) -> None:
    """Start the survey portal on 127.0.0.1: from data sheets to a quota in a browser."""
    with _django(data, url):
        from spatfall.portal import server
        from spatfall.portal.models import Invitation, Person

        listening = server.listen(port)  # first, so that a second start changes nothing
        server.migrate()
        server.load_pages()  # the slow part, so a wrong port or database is refused before it
        if demo:
            from spatfall.portal import demonstration

            demonstration.load()
        own, public = server.addresses_of(listening)
        behind = f" (behind {public})" if public else ""
        lines = [f"The portal is at {own}{behind} until you press Ctrl+C."]
        if not Person.objects.managing().exists():
            link = (public or own) + Invitation.issue(None)
            lines.append(f"Create its manager with this link, which works once: {link}")
    print(*lines, sep="\n", flush=True)
    server.run(listening)


@portal.command()
def backup(file: BackupArgument, data: DataOption = None) -> None:
    """Write all of a portal to one file. It may be running."""
    with _django(data, must_exist=True):
        from spatfall.portal import backups

        print(f"Wrote {file}: {_summary_of(backups.back_up(file))}.")


@portal.command()
def restore(file: BackupArgument, data: DataOption = None) -> None:
    """Fill a new portal from a backup."""
    with _django(data):
        from spatfall.portal import backups

        print(f"Restored {_summary_of(backups.restore(file))}.")


@portal.command()
def link(
    username: Annotated[str, typer.Argument(metavar="USERNAME")], data: DataOption = None
) -> None:
    """Print a link that sets a person's password, as when the only manager forgets theirs."""
    with _django(data, must_exist=True):
        from spatfall.portal import history, server
        from spatfall.portal.models import Invitation, Person

        server.migrate()
        people = {person.username: person for person in Person.objects.filter(is_active=True)}
        if username not in people:
            remedy = suggestion(username, people) if people else "Run spatfall serve."
            raise InputError(f"nobody called '{username}' may sign in", remedy)
        with history.write_transaction():
            path = Invitation.issue(people[username])
            history.log_change("made a link for", people[username], None)
    print(f"Add this to the portal's address. It works once: {path}")


def _summary_of(rows: dict[str, int]) -> str:
    kinds = {"survey": "survey", "replicate": "data sheet", "run": "run", "person": "account"}
    return ", ".join(counted(rows[table], noun) for table, noun in kinds.items())
