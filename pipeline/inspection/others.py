"""The remaining inputs: studies, soundings, values by node, connectivity and stations."""

import re
from pathlib import Path

import numpy as np

from spatfall.core.errors import InputError, counted, listing
from spatfall.formats.gis.projection import LON_LAT, Projection
from spatfall.formats.gis.shapes import position_columns
from spatfall.formats.output.netcdf import is_netcdf, opened
from spatfall.formats.series.samples import STATION_COLUMNS
from spatfall.formats.tables.quantities import find_measured, lengths_m
from spatfall.formats.tables.table import Table, read_table
from spatfall.formats.text.reading import read_start
from spatfall.hydro.importing.netcdf import opened as opened_foreign
from spatfall.hydro.importing.netcdf import said
from spatfall.hydro.mesh.generation.depths import BARE_SOUNDINGS, SOUNDING_COLUMNS
from spatfall.hydro.mesh.readers.adcirc import read_nodal_attributes, text_layout
from spatfall.pipeline.inspection.summary import Summary, extent, refusal_note, statistics

_STAGE_KEYS = re.compile(r"^(hydro|particles|population) *:", re.MULTILINE | re.IGNORECASE)


def is_study(path: Path) -> bool:
    return bool(_STAGE_KEYS.search(read_start(path)))


def summarise_study(path: Path) -> Summary:
    from spatfall.pipeline.engine.fingerprint import flattened
    from spatfall.pipeline.study.file import StudyFile

    study = StudyFile(path).study
    sections = [
        name for name in ("hydro", "reefs", "particles", "population") if getattr(study, name)
    ]
    files = {value.name: None for _, value in flattened("", study) if isinstance(value, Path)}
    summary = Summary("study", "YAML")
    if study.start and study.end:
        summary.start, summary.end = study.start.isoformat(), study.end.isoformat()
    summary.contents = {"sections": listing(sections), "inputs": listing(files) or "none"}
    summary.notes.append("Its keys are valid. `spatfall check` reads its inputs too.")
    return summary


def is_result(path: Path) -> bool:
    """One of our own NetCDF files that is neither a mesh nor a flow."""
    with opened_foreign(path) as file:
        return bool(said(file, "spatfall_kind")) and "face_nodes" not in file.variables


def table_format(table: Table) -> str | None:
    has_positions = position_columns(table) is not None
    if table.find("source", "from"):
        return "connectivity"
    if table.find("node"):
        return "values by node"
    if has_positions and table.find(*STATION_COLUMNS):
        return "stations"
    return "soundings" if has_positions and find_measured(table, *SOUNDING_COLUMNS) else None


def summarise_table(path: Path) -> Summary:
    if is_netcdf(path):
        return _of_result(path)
    if text_layout(path) == "fort.13":
        return _of_fort13(path)
    table = read_table(path, BARE_SOUNDINGS)
    summary = Summary("table", table_format(table) or "table", notes=[*table.notes])
    summary.contents = {"rows": f"{len(table.rows):,}", "columns": listing(table.header, 20)}
    if summary.format == "soundings":
        column = str(find_measured(table, *SOUNDING_COLUMNS))
        summary.variables["depth"] = statistics("depth", lengths_m(table, column, complete=True))
        summary.notes.append("They are taken as depths. If they are elevations, set positive: up.")
    if columns := position_columns(table):
        try:
            x, y = (table.numbers(column, complete=True) for column in columns[:2])
            summary.contents["extent"] = extent(x, y)
            if columns[2]:
                Projection.suited_to(LON_LAT, x, y)
        except InputError as error:
            summary.notes.append(refusal_note(error))
    return summary


def _of_fort13(path: Path) -> Summary:
    summary = Summary("table", "ADCIRC fort.13")
    for name, attribute in read_nodal_attributes(path).items():
        values = np.array([attribute.default, *attribute.listed.values()])
        summary.nodes = attribute.nodes
        summary.contents[name] = (
            f"{values.min():g} to {values.max():g}; "
            f"{counted(len(attribute.listed), 'node')} off the default of {attribute.default:g}"
        )
    return summary


def _of_result(path: Path) -> Summary:
    with opened(path) as dataset:
        sizes = listing(f"{size:,} of {name}" for name, size in dataset.sizes.items())
        contents = {"size": sizes, "holds": listing(dataset.data_vars, 20)}
        return Summary("table", f"spatfall {dataset.attrs['spatfall_kind']}", contents=contents)
