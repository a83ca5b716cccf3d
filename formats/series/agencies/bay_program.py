"""The Chesapeake Bay Program DataHub's water quality: one measurement a row, in Eastern time."""

import re
from dataclasses import replace
from functools import lru_cache

from spatfall.core.numbers import MISSING
from spatfall.core.units import parse_unit
from spatfall.formats.series.agencies.download import (
    Download,
    TableBuilder,
    average_replicates,
    named_rows,
)
from spatfall.formats.tables.table import Table

_PARAMETERS = {
    "SALINITY": ("salinity", "psu"),
    "WTEMP": ("temperature", "°C"),
    "TSS": ("tss", "mg/L"),
    "DO": ("oxygen", "mg/L"),
    "CHLA": ("chlorophyll", "µg/L"),
}
_TIME = "time (America/New_York)"
_STATIONS = ("station", "monitoringstation", "monitoringlocation")
_PLACE = {"depth": "depth", "longitude": "lon", "long": "lon", "latitude": "lat", "lat": "lat"}
_WHEN = ("sampledate", "sampletime", "year", "month")
_RESULT = ("parameter", "measurevalue", "unit", "problem")


def read_bay_program(download: Download) -> Table | None:
    """Read a DataHub download; None for another kind of file.

    Replicates are averaged. A value with a problem code is left out.
    """
    station = next((name for name in _STATIONS if download.has(name)), None)
    is_dated = download.has("sampledate") or download.has("year", "month")
    if not (station and is_dated and download.has("parameter", "measurevalue")):
        return None
    table = download.table(only=(station, *_PLACE, *_WHEN, *_RESULT))
    parameters = table.text(table.column("parameter"))
    table = table.select_rows(
        [row for row, name in enumerate(parameters) if name.upper() in _PARAMETERS]
    )
    builder = TableBuilder(download.path, table.delimiter)
    if not download.has("sampledate"):
        builder.notes.append("It gives only months, so each sample stands on the 15th.")
    for line, cells in named_rows(table):
        name, unit = _PARAMETERS[cells["parameter"].upper()]
        if (stated := cells.get("unit")) and not _is_same_unit(stated, unit):
            raise download.damaged(line, f"{cells['parameter']} is in {stated:.20}, not {unit}")
        value = "" if cells["measurevalue"].lower() in MISSING else cells["measurevalue"]
        has_problem = cells.get("problem", "").lower() not in MISSING
        if builder.blank_if_flagged(has_problem, name, value):
            place = {ours: cells[theirs] for theirs, ours in _PLACE.items() if theirs in cells}
            builder.add(
                line, {"station": cells[station], _TIME: _sample_time(cells), **place, name: value}
            )
    found = average_replicates(builder.table(), ("station", _TIME, *_PLACE.values()))
    return replace(found, day_first=False)


@lru_cache(maxsize=64)
def _is_same_unit(stated: str, unit: str) -> bool:
    return parse_unit(stated) == parse_unit(unit)


def _sample_time(cells: dict[str, str]) -> str:
    """Return a row's date and time as text: the 15th if it has no day, and noon if no time."""
    year, month = (cells.get(key, "").removesuffix(".0") for key in ("year", "month"))
    date = cells.get("sampledate", f"{year}-{month}-15")
    return f"{re.split(r'[T ]0?0:00| 12:00:00 AM', date)[0]} {cells.get('sampletime') or '12:00'}"
