"""The kind of any file, told from its contents, and the summary for each kind."""

from pathlib import Path

from spatfall.core.errors import InputError, listing
from spatfall.formats.gis.recognition import gis_format
from spatfall.formats.output.netcdf import is_netcdf
from spatfall.formats.series.agencies import agency_of
from spatfall.formats.series.agencies.harmonics import has_constants
from spatfall.formats.tables.table import read_table, read_tables
from spatfall.formats.text.compression import is_workbook
from spatfall.formats.text.reading import is_json, read_json
from spatfall.hydro.forcing.fort15 import is_fort15
from spatfall.hydro.importing.summary import is_flow
from spatfall.hydro.mesh.generation.depths import BARE_SOUNDINGS
from spatfall.hydro.mesh.readers.adcirc import text_layout
from spatfall.hydro.mesh.readers.gmsh_binary import is_binary_gmsh
from spatfall.pipeline.inspection.mesh import is_mesh, summarise_mesh
from spatfall.pipeline.inspection.reefs import is_reef_table, summarise_reefs
from spatfall.pipeline.inspection.series import time_settings
from spatfall.pipeline.inspection.study import is_study, summarise_study
from spatfall.pipeline.inspection.survey import summarise_survey
from spatfall.pipeline.inspection.tables import is_result, summarise_table, table_format
from spatfall.pipeline.inspection.tide import summarise_tide
from spatfall.population.surveys.monitoring.files import is_monitoring
from spatfall.population.surveys.sheets import recognise_layout

SINGLE_FILE_SUMMARIES = {
    "mesh": summarise_mesh,
    "tide": summarise_tide,
    "reefs": summarise_reefs,
    "survey": summarise_survey,
    "table": summarise_table,
    "study": summarise_study,
}


def kind_of(path: Path) -> str:
    """Name a file's kind. The order matters: each test assumes that those before it failed."""
    if path.is_dir():
        return "reefs"  # a file geodatabase
    if is_workbook(path):
        if recognise_layout(tables := read_tables(path)) or any(map(is_monitoring, tables)):
            return "survey"
    elif is_flow(path):
        return "flow"
    elif is_netcdf(path):
        return "table" if is_result(path) else "mesh"
    elif is_binary_gmsh(path):
        return "mesh"
    elif layout := gis_format(path):  # USGS sends its series as GeoJSON too
        return "series" if layout == "GeoJSON" and agency_of(path) else "reefs"
    if agency_of(path):
        return "series"
    if has_constants(path):
        return "tide"
    if not is_workbook(path):
        if is_json(path):
            read_json(path)
            remedy = "Give GeoJSON, tidal constants, or a download from CO-OPS or USGS."
            raise InputError("this JSON is of no kind that spatfall reads", remedy, path)
        if is_mesh(path):
            return "mesh"
        if is_study(path):
            return "study"
        if text_layout(path) == "fort.13":
            return "table"
        if is_fort15(path):
            return "tide"
    return _kind_of_table(path)


def _kind_of_table(path: Path) -> str:
    unknown = "this is no kind of file that spatfall reads"
    try:
        table = read_table(path, BARE_SOUNDINGS)
    except InputError as error:
        remedy = f"If it is meant as a table: {error.cause}. {error.remedy}"
        raise InputError(unknown, remedy, path, error.line) from None
    if recognise_layout([table]) or is_monitoring(table):
        return "survey"
    is_dated = time_settings(table) is not None
    if is_reef_table(table, is_dated):
        return "reefs"
    if is_dated:
        return "series"
    if table_format(table):
        return "table"
    remedy = (
        f"Its columns are {listing(table.header):.300}. A series needs a column of dates; reefs "
        "need areas, or positions and names; another agency's survey needs survey.layout."
    )
    raise InputError(unknown, remedy, path)
