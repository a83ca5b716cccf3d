"""NDBC's historical and real-time files: UTC, metric, with runs of nines or MM for missing."""

import re
from itertools import dropwhile

from spatfall.core.units import unit_called
from spatfall.formats.series.agencies.download import Download, Readings
from spatfall.formats.tables.table import Table

# NDBC's column: our name, its unit unless the file states another, and its codes for missing.
_COLUMNS = {
    "WDIR": ("wind_direction", "°", {999}),
    "WD": ("wind_direction", "°", {999}),
    "DIR": ("wind_direction", "°", {999}),
    "WSPD": ("wind_speed", "m/s", {99, 999}),
    "SPD": ("wind_speed", "m/s", {99, 999}),
    "ATMP": ("air_temperature", "°C", {99, 999}),
    "DEWP": ("dew_point", "°C", {99, 999}),
    "WTMP": ("temperature", "°C", {99, 999}),
    "TIDE": ("water_level", "ft", {99}),
    "DEPTH": ("depth", "m", {9999}),
    "OTMP": ("temperature", "°C", {99, 999}),
    "SAL": ("salinity", "psu", {99, 999}),
    "O2PPM": ("oxygen", "mg/L", {99, 999}),
    "CLCON": ("chlorophyll", "µg/L", {99, 999}),
    "SRAD1": ("sunlight", "W/m2", {9999}),
}
_HEADER = re.compile(r"^#?(YY|YYYY)[^\w\n]+MM[^\w\n]+DD[^\w\n]+hh\b", re.MULTILINE)
_FIRST_YEAR = 70


def read_ndbc(download: Download) -> Table | None:
    """Years may be joined end to end, each with its header. Of a time given twice, the first."""
    if not _HEADER.search(download.start):
        return None
    readings, seen = Readings(download.path), set()
    for number, line in dropwhile(lambda each: not _HEADER.match(each[1]), download.lines()):
        cells = line.replace(",", " ").split()
        if _HEADER.match(line):
            header = cells
            kept = {at: _COLUMNS[name] for at, name in enumerate(header) if name in _COLUMNS}
            continue
        if line.startswith("#"):
            for at in (
                at for at in kept if at < len(cells) == len(header) and unit_called(cells[at])
            ):
                if unit_called(cells[at]) != unit_called(kept[at][1]):
                    kept[at] = (kept[at][0], cells[at], kept[at][2])
            continue
        cells += ["MM"] * (header[-1] == "TIDE" and len(cells) == len(header) - 1)  # new in 2000
        if len(cells) != len(header):
            cause = f"this row has {len(cells)} values under a header of {len(header)}"
            raise download.damaged(number, cause)
        year, month, day, hour = cells[:4]
        if len(year) == 2:
            year = ("19" if year >= str(_FIRST_YEAR) else "20") + year
        time = f"{year}-{month}-{day} {hour}:{cells[4] if header[4:5] == ['mm'] else 0:0>2}"
        values = {
            f"{name} ({unit})": cells[at]
            for at, (name, unit, missing) in kept.items()
            if not _is_missing(cells[at], missing)
        }
        if (key := (time, values.get("depth (m)"))) not in seen and kept:
            seen.add(key)
            readings.add(number, {"time (UTC)": time, **values})
            readings.datums |= {name: "MLLW" for name in values if name.startswith("water_level")}
    return readings.table()


def _is_missing(cell: str, codes: set[int]) -> bool:
    whole, _, decimals = cell.partition(".")
    is_code = whole.isdecimal() and len(whole) < 6 and int(whole) in codes
    return cell == "MM" or (is_code and not decimals.strip("0"))
