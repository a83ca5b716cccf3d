"""Starting Django on a data folder, and serving it."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import django
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.urls import get_resolver
from waitress import create_server

from spatfall.core.errors import InputError
from spatfall.portal import environment

HOST = "127.0.0.1"
_THREADS = 8


def start_django(data: Path | None, url: str | None = None, *, must_exist: bool = False) -> None:
    """Set Django up on a data folder, behind the proxy at `url` if one is given."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "spatfall.portal.settings"
    for variable, value in ((environment.DATA, data), (environment.PUBLIC_URL, url)):
        if value is not None:
            os.environ[variable] = str(value)
    if must_exist:
        environment.require_portal()
    django.setup()


@contextmanager
def explaining_database_errors() -> Iterator[None]:
    """Turn a database's error into an InputError that says what to check."""
    try:
        yield
    except DatabaseError as error:
        cause = f"the database cannot be used ({str(error).splitlines()[0].strip()})"
        if connection.vendor == "sqlite":
            remedy = "Check the disk, or restore a backup into a new folder."
            raise InputError(cause, remedy, connection.settings_dict["NAME"]) from None
        raise InputError(cause, "Check that it runs and exists.", key="DATABASE_URL") from None


def require_known_migrations() -> None:
    """Refuse a database that a newer release has migrated."""
    loader = MigrationLoader(connection)
    if any(app == "portal" for app, _ in loader.applied_migrations.keys() - loader.disk_migrations):
        raise InputError("this portal's data is from a later spatfall", "Upgrade spatfall.")


def migrate() -> None:
    """Bring the database's tables up to date."""
    require_known_migrations()
    call_command("migrate", verbosity=0)


def listen(port: int) -> Any:
    """Bind a waitress server to a local port, and return it without serving yet."""
    proxy = {}
    if settings.PUBLIC_URL:
        headers = {"x-forwarded-for", "x-forwarded-proto"}
        proxy = {"trusted_proxy": HOST, "trusted_proxy_headers": headers}
    try:
        return create_server(
            get_wsgi_application(),
            host=HOST,
            port=port,
            threads=_THREADS,
            ident="spatfall",
            # Past the limit, so that a file a little too large gets the form's own message.
            max_request_body_size=3 * environment.UPLOAD_LIMIT_MB * 10**6,
            **proxy,
        )
    except OSError as error:
        cause = f"port {port} cannot be used ({error.strerror})"
        raise InputError(cause, "Stop what holds it, or choose another with --port.") from None


def load_pages() -> None:
    """Import every page's code now, so that the first visitor does not wait for it."""
    get_resolver().check()


def addresses_of(server: Any) -> tuple[str, str]:
    """Return the server's own address, and its proxy's if it has one."""
    return f"http://{HOST}:{server.effective_port}", settings.PUBLIC_URL


def run(server: Any) -> None:
    """Serve until Ctrl+C or SIGTERM. Requests that are under way get a few seconds to finish."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
