"""Agencies' downloads, each recognised by its content and turned into a table of our variables."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from spatfall.core.errors import InputError
from spatfall.formats.series.agencies.bay_program import read_bay_program
from spatfall.formats.series.agencies.coops import (
    read_coops_json,
    read_coops_predictions,
    read_coops_table,
)
from spatfall.formats.series.agencies.download import Download
from spatfall.formats.series.agencies.isd import (
    read_isd,
    read_isd_abbreviated,
    read_isd_lite,
    read_isd_table,
)
from spatfall.formats.series.agencies.ndbc import read_ndbc
from spatfall.formats.series.agencies.nerrs import read_nerrs
from spatfall.formats.series.agencies.usgs import read_ogc, read_rdb, read_waterml
from spatfall.formats.settings import TableSettings
from spatfall.formats.tables.table import Table, read_table
from spatfall.formats.text.compression import file_signature

_READERS: dict[str, Callable[[Download], Table | None]] = {
    "NOAA CO-OPS JSON": read_coops_json,
    "NOAA CO-OPS tide predictions": read_coops_predictions,
    "NOAA CO-OPS table": read_coops_table,
    "USGS RDB": read_rdb,
    "USGS Water Services JSON": read_waterml,
    "USGS Water Data API": read_ogc,
    "NDBC": read_ndbc,
    "NOAA ISD": read_isd,
    "NOAA ISD table": read_isd_table,
    "NOAA ISD-Lite": read_isd_lite,
    "NOAA ISD, abbreviated": read_isd_abbreviated,
    "Chesapeake Bay Program download": read_bay_program,
    "NERRS download": read_nerrs,
}
"""The reader of each layout, by its name. A reader gives None for a file of another kind."""


def read_dated_table(path: Path, sheet: str | None = None) -> Table:
    """Read an agency's download as a table of our variables, or else a plain table.

    A download's headings state their units and time zone.
    """
    return _read_cached(path, sheet, file_signature(path))


def read_with_settings(path: Path, settings: TableSettings) -> Table:
    """Read a file as `read_dated_table` does, with the sheet and decimal mark that a study sets."""
    return read_dated_table(path, settings.sheet).with_decimal_mark(settings.decimal_mark)


def agency_of(path: Path) -> str | None:
    """Name the file's layout, if it is an agency's."""
    download = _read_agency_cached(path, None, file_signature(path))
    return download[0] if download else None


@lru_cache(maxsize=8)  # one file often feeds many settings
def _read_cached(path: Path, sheet: str | None, signature: tuple[int, int]) -> Table:
    download = _read_agency_cached(path, sheet, signature)
    return download[1] if download else read_table(path, sheet=sheet)


@lru_cache(maxsize=8)
def _read_agency_cached(
    path: Path, sheet: str | None, signature: tuple[int, int]
) -> tuple[str, Table] | None:
    download = Download(path, sheet)
    for name, reader in _READERS.items():
        if table := reader(download):
            if not table.rows:
                cause = f"this {name} holds no values that spatfall uses"
                raise InputError(cause, "Download other dates or quantities.", path)
            return name, replace(table, is_download=True)
    return None
