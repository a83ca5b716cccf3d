"""USGS daily and instantaneous values: RDB, Water Services' JSON, and the Water Data (OGC) API."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from spatfall.core.times import UTC_OFFSET_HOURS
from spatfall.formats.series.agencies.download import Download, TableBuilder, json_text, named_rows
from spatfall.formats.tables.delimited import detect_delimiter, split_rows
from spatfall.formats.tables.table import Table
from spatfall.formats.text.reading import read_text

# By our variable: the parameter codes with their units, the preferred first.
_CODES = {
    "discharge": {"00060": "ft3/s", "30208": "m3/s", "72137": "ft3/s", "00061": "ft3/s"},
    "water_level": dict.fromkeys(["62620", "72279", "63160", "62619", "00065"], "ft"),
    "temperature": {"00010": "°C", "00011": "°F"},
    "salinity": dict.fromkeys(["00480", "90860", "70386", "00096"], "psu"),
    "oxygen": {"00300": "mg/L"},
    "tss": {"00530": "mg/L", "80154": "mg/L"},
    "chlorophyll": {"32316": "µg/L", "32318": "µg/L", "62361": "µg/L"},
    "air_temperature": {"00020": "°C", "00021": "°F"},
    "wind_speed": {"00035": "mph", "82127": "knots", "62625": "m/s"},
    "wind_direction": {"00036": "°"},
    "relative_humidity": {"00052": "%"},
}
_UNITS = {code: unit for codes in _CODES.values() for code, unit in codes.items()}
_DATUMS = {"62619": "NGVD29", "00065": "the gauge's own"}
_AS_MEASURED = ("", "00000", "00011", "00003")  # statistics: instantaneous, or the day's mean
_COLUMN = re.compile(r"(?:(\w+?)_)?(\d{5})(?:_(\d{5}))?")  # sensor, parameter, statistic
_RDB_HEADER = re.compile(r"^(?!#)(?=.*agency_cd)(?=.*site_no).*\bdatetime\b", re.I | re.M)
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00(\.0+)?)?$")  # without a zone, it marks a whole day
_NO_DATA = re.compile(r"-999999(\.0*)?|\D*")  # or a word, such as Ice, Eqp or ***


class _SeriesKey(NamedTuple):
    """What identifies one USGS time series: station, parameter code, statistic and sensor."""

    station: str
    code: str
    statistic: str
    sensor: str


class _ParsedSeries:
    """The time series that a file holds, with their stations' positions and any notes."""

    def __init__(self) -> None:
        self.values: dict[_SeriesKey, dict[str, tuple[int, str]]] = {}
        """Each series' line and cell, by time."""
        self.places: dict[str, dict[str, str]] = {}
        self.notes: list[str] = []


def read_rdb(download: Download) -> Table | None:
    """Read USGS's tab-separated RDB; None for another kind of file."""
    if not (first := _RDB_HEADER.search(download.start)):
        if download.start.startswith("#") and "No sites found matching" in download.start:
            raise download.damaged(None, "USGS found no data for the request")
        return None
    content, found, header = read_text(download.path, has_names=False), _ParsedSeries(), []
    delimiter = detect_delimiter(download.start[first.start() :])
    for line, cells in split_rows(content, delimiter, download.path):
        cells = [cell.strip() for cell in cells]
        if {"site_no", "datetime"} <= {*map(str.lower, cells)}:  # each site has its own header
            header = [cell.lower() for cell in cells]
            columns = {at: m for at, name in enumerate(header) if (m := _COLUMN.fullmatch(name))}
            keys = [header.index(key) for key in ("site_no", "datetime", "tz_cd") if key in header]
        elif header and not re.match(r"#|\d+[sdn]$", cells[0]):
            if not max(keys) < len(cells) <= len(header):
                raise download.damaged(line, "this row does not fit the header")
            station, time, *zone = (cells[at] for at in keys)
            time += _utc_offset(download, line, zone[0]) if zone else ""
            for at, match in columns.items():
                series = _SeriesKey(station, match[2], match[3] or "", match[1] or "")
                cell = cells[at] if at < len(cells) else ""
                found.values.setdefault(series, {}).setdefault(time, (line, cell))
    return _build_table(download, found, delimiter)


def read_waterml(download: Download) -> Table | None:
    """Read Water Services' JSON (WaterML); None for another kind of file."""
    if not download.is_json or '"timeSeries"' not in download.start:
        return None
    found = _ParsedSeries()
    with download.reporting_bad_layout():
        for each in download.json["value"]["timeSeries"]:
            site, variable = each["sourceInfo"], each["variable"]
            station, code = (
                json_text(c[0]["value"]) for c in (site["siteCode"], variable["variableCode"])
            )
            options = variable.get("options", {}).get("option", [])
            statistic = "".join(json_text(option.get("optionCode")) for option in options[:1])
            if place := site.get("geoLocation", {}).get("geogLocation"):
                found.places[station] = _place(place["longitude"], place["latitude"])
            for number, sensor in enumerate(each["values"], start=1):
                method = json_text((sensor.get("method") or [{}])[0].get("methodID", number))
                values = found.values.setdefault(_SeriesKey(station, code, statistic, method), {})
                for record in sensor["value"]:
                    time = _MIDNIGHT.sub("", json_text(record["dateTime"]))
                    values[time] = (0, json_text(record["value"]))
    return _build_table(download, found)


def read_ogc(download: Download) -> Table | None:
    """Read the Water Data API's GeoJSON or CSV; None for another kind of file."""
    keys, found = ("parameter_code", "time", "value"), _ParsedSeries()
    if download.is_json and all(f'"{key}"' in download.start for key in ("features", *keys)):
        with download.reporting_bad_layout():
            rows = list(_features(download))
            if any(link.get("rel") == "next" for link in download.json.get("links", [])):
                found.notes.append("It is one page of a longer answer.")
    elif download.has("monitoring_location_id", *keys):
        rows = list(named_rows(download.table()))
    else:
        return None
    for line, cells in rows:
        station = cells.get("monitoring_location_id", "").removeprefix("USGS-")
        # A spreadsheet drops the zeros that lead a code.
        code, statistic = cells["parameter_code"].zfill(5), cells.get("statistic_id", "").zfill(5)
        series = _SeriesKey(station, code, statistic, cells.get("time_series_id", "")[:8])
        found.values.setdefault(series, {})[cells["time"]] = (line, cells["value"])
        if cells.get("x") and cells.get("y"):
            found.places[station] = _place(cells["x"], cells["y"])
    return _build_table(download, found)


def _features(download: Download) -> Iterator[tuple[int, dict[str, str]]]:
    for feature in download.json["features"]:
        properties = feature["properties"]
        x, y, *_ = (feature.get("geometry") or {}).get("coordinates") or (None, None)
        needed = {key: properties[key] for key in ("parameter_code", "time", "value")}
        yield (
            0,
            {
                key: json_text(value)
                for key, value in {**properties, **needed, "x": x, "y": y}.items()
            },
        )


def _place(lon: object, lat: object) -> dict[str, str]:
    return {"lon": json_text(lon), "lat": json_text(lat)}


def _utc_offset(download: Download, line: int, zone: str) -> str:
    hours = {**UTC_OFFSET_HOURS, "GST": 10}.get(zone.upper())  # Guam's
    if hours is None:
        raise download.damaged(line, f"'{zone:.20}' is not a known time zone")
    return f"{hours:+03d}:00"


def _build_table(download: Download, found: _ParsedSeries, delimiter: str = ",") -> Table:
    """Lay the series side by side, with a row for each station and time."""
    known = {
        series: {time: value for time, value in values.items() if not _NO_DATA.fullmatch(value[1])}
        for series, values in found.values.items()
    }
    rows: dict[tuple[str, str], tuple[int, dict[str, str]]] = {}
    builder = TableBuilder(download.path, delimiter)
    builder.notes += found.notes
    for series, values in found.values.items():
        heading = _choose_heading(series, known)
        if heading.startswith("water_level (") and known[series]:
            builder.datums[heading] = _DATUMS.get(series.code, "NAVD88")
        for time, (line, cell) in values.items():
            cells = rows.setdefault((series.station, time), (line, {}))[1]
            if time in known[series]:
                cells[heading] = cell
            elif series.code in _UNITS:
                builder.blank_if_flagged(True, heading, cell)
    for (station, time), (line, cells) in rows.items() if any(known.values()) else ():
        builder.add(
            line, {"time": time, "station": station, **found.places.get(station, {}), **cells}
        )
    return builder.table()


def _choose_heading(series: _SeriesKey, known: dict[_SeriesKey, dict[str, tuple[int, str]]]) -> str:
    """Name a series' column, with its unit.

    Our variable's name goes to a station's preferred parameter, unless two sensors measure it at
    once. Any other column also has its sensor and codes.
    """
    unit = f" ({_UNITS[series.code]})" if series.code in _UNITS else ""
    variable = next((name for name, codes in _CODES.items() if series.code in codes), None)
    if variable and series.statistic in _AS_MEASURED:
        at_station = [
            each
            for each in known
            if each.station == series.station and each.statistic in _AS_MEASURED and known[each]
        ]
        best = next((code for code in _CODES[variable] for e in at_station if e.code == code), None)
        rivals = [each for each in at_station if each.code == best]
        times = [time for each in rivals for time in known[each]]
        if best in (None, series.code) and len(set(times)) == len(times):
            return variable + unit
    parts = (variable, series.sensor, series.code, series.statistic)
    return "_".join(filter(None, parts)) + unit
