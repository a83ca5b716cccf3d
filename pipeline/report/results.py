"""All that a report is made from."""

from typing import NamedTuple

import pandas as pd
import xarray as xr

from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reefs import Outlines
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report.water_maps import WaterFields
from spatfall.pipeline.run_folder import Record
from spatfall.pipeline.study.study import Study


class Larvae(NamedTuple):
    """The results of one behaviour."""

    by_year: xr.Dataset
    by_release: xr.Dataset
    passage: xr.DataArray
    tracks: xr.Dataset | None


class Results(NamedTuple):
    study: Study
    records: dict[str, Record]
    """The manifest's, of the stages before the report."""
    tables: dict[str, pd.DataFrame]
    """By their place in the run folder, such as experiment/plans."""
    mesh: Mesh | None
    fields: WaterFields | None
    stations: xr.Dataset | None
    reefs: Reefs | None
    """On the mesh."""
    outlines: Outlines
    """Empty if the reefs have only names and areas."""
    projection: Projection
    water: xr.Dataset | None
    """Daily, at the reefs: what the oysters live on, if there are any."""
    larvae: dict[str, Larvae]
    """By behaviour, the main one first."""
    given_matrix: xr.DataArray | None
    """The connectivity of a study that has oysters and no larvae."""
    population: xr.Dataset | None
    found_plans: str
    """The design stage's YAML."""
