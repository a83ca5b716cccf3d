"""The version of each kind of stored file, and the gate that refuses a newer one.

Raise a kind's version when its layout or meaning changes, and keep every older one readable.
"""

from pathlib import Path

from spatfall.core.errors import InputError

FIRST = 1
"""What a settings file without `format` means, for ever."""

VERSIONS = {
    # Settings that users write, with the key `format`.
    "study": 2,
    "quota settings": 1,
    "msy settings": 1,
    "energy-flow settings": 1,
    # A run folder's bookkeeping.
    "manifest": 1,
    "checkpoint": 1,
    # NetCDF, by the attribute `spatfall_kind`.
    "mesh": 1,
    "currents": 1,
    "daily": 1,
    "stations": 1,
    "connectivity": 1,
    "releases": 1,
    "passage": 1,
    "tracks": 1,
    "population": 1,
    "posterior": 1,
    "energy_flow": 1,
    "shell budget": 1,
    "surface-area run": 1,
    "surface-area sweep": 1,
    "surface-area reference points": 1,
    "surface-area risk": 1,
    # JSON.
    "reefs geojson": 1,
    "quota results": 1,
    "msy results": 1,
    "energy-flow results": 1,
    # The portal. Its database is versioned by Django's migrations.
    "portal run inputs": 1,
    "portal backup": 1,
}


def check_version(kind: str, found: object, path: Path | str | None = None) -> None:
    """Refuse a file whose version this release cannot read. An unknown kind has only the first."""
    newest = VERSIONS.get(kind, FIRST)
    try:
        version = float(found)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        version = 0
    if version < FIRST or not float(version).is_integer():
        cause = f"its format, '{found!s:.40}', is not a version"
        raise InputError(cause, "Make or copy the file again.", path)
    if version > newest:
        cause = f"a newer spatfall wrote it, in format {found}, and this one reads up to {newest}"
        raise InputError(cause, "Upgrade spatfall.", path)
