"""Where a portal keeps its data and how it is reached. Read before Django starts."""

import os
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url

from spatfall.core.errors import InputError

DATA, PUBLIC_URL = "SPATFALL_PORTAL_DATA", "SPATFALL_PORTAL_URL"
SQLITE_FILE = "portal.sqlite3"
UPLOAD_LIMIT_MB = 10


def _named_folder() -> Path:
    return Path(os.environ.get(DATA) or "portal-data").resolve()


def require_portal() -> None:
    """Refuse a folder that holds no portal, so that a mistyped one does not become a new portal."""
    if not os.environ.get("DATABASE_URL") and not (_named_folder() / SQLITE_FILE).is_file():
        raise InputError("there is no portal here", "Name its folder with --data.", _named_folder())


def data_folder() -> Path:
    """Return the portal's data folder, made private to its owner if it is new."""
    folder = _named_folder()
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file", "Give --data a folder.", folder)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    """Return Django's secret key, which is made at the first start.

    It signs sessions, so losing it only signs everyone out.
    """
    path = folder / "secret-key"
    if not path.is_file() or not path.stat().st_size:
        path.touch(mode=0o600)
        path.write_text(secrets.token_urlsafe(60))
    return path.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    """Return Django's settings for the PostgreSQL of DATABASE_URL, or else SQLite in the folder."""
    url = os.environ.get("DATABASE_URL")
    if not url:
        (folder / SQLITE_FILE).touch(mode=0o600)
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / SQLITE_FILE,
            "CONN_MAX_AGE": None,
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",  # writers queue, and so never deadlock
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL",
            },
        }
    try:
        if url.startswith(("postgres://", "postgresql://")):
            return dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    except ValueError:
        pass
    remedy = "Write postgresql://USER:PASSWORD@HOST/NAME, or unset it to use SQLite."
    raise InputError("is not the address of a PostgreSQL database", remedy, key="DATABASE_URL")


def public_url() -> str:
    """Return the address of the proxy in front, or "" if there is none."""
    url = os.environ.get(PUBLIC_URL, "").rstrip("/")
    try:
        parts = urlsplit(url)
        if not url or (parts.hostname and url == f"https://{parts.netloc}"):
            return url.lower()
    except ValueError:
        pass
    remedy = "Give https:// and a host with no path, such as https://oysters.example.org."
    raise InputError(f"'{url}' cannot be the portal's address", remedy, key="--url")
