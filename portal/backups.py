"""A whole portal as one file, which restores into SQLite or PostgreSQL alike.

It is a zip of a manifest and of each table's rows as JSON. The manifest names the migration that
the tables stood at, so a later spatfall can load them as they were and then migrate them.
"""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from spatfall import __version__
from spatfall.core.atomic import atomic_write
from spatfall.core.errors import InputError
from spatfall.core.versions import VERSIONS, check_version
from spatfall.portal import history, server

_FILE_KIND = "portal backup"
_APP, _MANIFEST = "portal", "manifest.json"
_TRANSIENT_TABLES = ("pendingupload", "invitation")


def back_up(path: Path) -> dict[str, int]:
    """Write a backup, and return the number of rows by table. It is safe while the portal runs."""
    if path.exists():
        raise InputError("this exists already", "Give the backup a new name.", path)
    executor = MigrationExecutor(connection)
    applied = sorted(name for app, name in executor.loader.applied_migrations if app == _APP)
    if not applied:
        raise InputError("this database holds no portal", "Check --data or DATABASE_URL.")
    with history.write_transaction():
        tables = {
            name: list(model._base_manager.order_by("pk").values())
            for name, model in _tables(_models_at(executor, applied[-1])).items()
        }
    manifest = {
        "spatfall_format": VERSIONS[_FILE_KIND],
        "spatfall_version": __version__,
        "migration": applied[-1],
        "made": timezone.now().isoformat(),
    }
    with atomic_write(path) as partial:
        partial.touch(mode=0o600)  # it holds the passwords' hashes
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(_MANIFEST, json.dumps(manifest))
            for name, rows in tables.items():
                archive.writestr(f"{name}.json", json.dumps(rows, default=lambda t: t.isoformat()))
    return {name: len(rows) for name, rows in tables.items()}


def restore(path: Path) -> dict[str, int]:
    """Load a backup, and return the number of rows by table.

    The portal must hold nothing, so that nothing can be lost by it.
    """
    executor = MigrationExecutor(connection)
    migration, tables = _read(path, executor)
    server.require_known_migrations()
    _require_empty()
    executor.migrate([(_APP, migration)])
    models = _tables(_models_at(executor, migration))
    with history.write_transaction():
        _require_empty()
        models["profile"]._base_manager.all().delete()  # the built-in ones, which it has too
        for name, model in models.items():
            model._base_manager.bulk_create((model(**row) for row in tables[name]), batch_size=500)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), models.values()):
                cursor.execute(statement)
    server.migrate()
    return {name: len(rows) for name, rows in tables.items()}


def _read(path: Path, executor: MigrationExecutor) -> tuple[str, dict[str, list[Any]]]:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            check_version(_FILE_KIND, manifest["spatfall_format"], path)
            names = _tables(_models_at(executor, manifest["migration"], path))
            return manifest["migration"], {n: json.loads(archive.read(f"{n}.json")) for n in names}
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "Check the path.", path) from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError):
        remedy = "Give a file that `spatfall portal backup` wrote."
        raise InputError("this is not a whole backup of a portal", remedy, path) from None


def _models_at(executor: MigrationExecutor, migration: str, backup: Path | None = None) -> Apps:
    """Return the models as they stood at a migration, which this release must know."""
    if (_APP, migration) not in executor.loader.disk_migrations:
        raise InputError("this portal's data is from a later spatfall", "Upgrade spatfall.", backup)
    return executor.loader.project_state((_APP, migration)).apps


def _tables(apps: Apps) -> dict[str, Any]:
    models = apps.get_app_config(_APP).get_models(include_auto_created=True)
    return {m._meta.model_name: m for m in models if m._meta.model_name not in _TRANSIENT_TABLES}


def _require_empty() -> None:
    """Refuse a portal that holds data. Every person and every record has a line in the history."""
    if "portal_change" in connection.introspection.table_names():
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM portal_change LIMIT 1")
            if cursor.fetchone():
                remedy = "Restore into a new --data folder, or an empty PostgreSQL database."
                raise InputError("this portal already holds data, which would be lost", remedy)
