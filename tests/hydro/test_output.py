"""The files that a run writes, and the code that writing them needs."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import xarray as xr
import xugrid
from pyproj import CRS
from ugrid_checks.check import check_dataset

from spatfall.core.sources import imported_sources
from spatfall.core.times import Period, format_time
from spatfall.formats.gis.projection import Projection
from spatfall.hydro.flow import Flow
from spatfall.hydro.run.output import record_times
from spatfall.hydro.run.simulation import Simulation
from spatfall.hydro.settings import HydroSettings, Output
from validation.basins import rectangle, tide


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A river along the x axis of a polar grid, where that axis points 30° north of east."""
    channel = rectangle(4000, 400, (8, 2), 4, "e")
    polar = Projection(CRS(proj="stere", lat_0=90, lon_0=30, lat_ts=80))
    x, y = polar.from_crs("EPSG:4326", np.array([0.0]), np.array([80.0]))
    mesh = replace(channel, x=channel.x + x, y=channel.y + y, projection=polar)
    source = np.ravel(polar.to_lon_lat(x, y + 200))
    settings = HydroSettings(
        mesh={"file": __file__},
        open_boundary=tide(0, salinity=5),
        rivers=[{"name": "r", "position": source, "discharge_m3_s": 160}],
        initial={"salinity": 5},
    )
    folder = tmp_path_factory.mktemp("hydro")
    Simulation(settings, mesh, Period(datetime(2015, 5, 30, 6), datetime(2015, 6, 2))).run(folder)
    return folder


def test_files_are_ugrid(folder):
    names = sorted(path.name for path in folder.iterdir())
    assert names == ["currents_2015-05.nc", "currents_2015-06.nc", "daily_2015.nc"]
    for name in names:
        assert check_dataset(folder / name, print_summary=False).logger.N_FAILURES == 0
        with xugrid.open_dataset(folder / name) as data:
            assert data["u"].ugrid.grid.n_face == 32


def test_files_hold_east_and_north_and_the_reader_turns_them_back(folder):
    with xr.open_dataset(folder / "daily_2015.nc") as daily:
        middle = daily.isel(time=-1, node=13)
        assert np.degrees(np.arctan2(middle["v"], middle["u"])) == pytest.approx(30, abs=2)
        assert str(daily["time_bounds"].values[0, 0]).startswith("2015-05-30T06")
    flow = Flow(list(folder.glob("currents_*")))
    snapshots = list(flow.snapshots(flow.seconds[0] + 1, flow.seconds[-1]))
    assert np.diff([each.seconds for each in snapshots]).tolist() == [3600] * 66
    state = [snapshots[-1].fields[name][13] for name in ("u", "v", "depth")]
    assert state == pytest.approx([0.1, 0, 4], abs=0.01)


def test_a_long_study_stores_currents_from_may_to_october():
    times = record_times(Output(), Period(datetime(2015, 1, 1), datetime(2016, 1, 1)))
    assert (format_time(times[0]), format_time(times[-1]), len(times)) == (
        "2015-05-01",
        "2015-11-01",
        184 * 24 + 1,
    )


def test_writing_an_imported_run_needs_none_of_the_solvers_code():
    imported = imported_sources(["spatfall.hydro.importing.conversion"])
    assert "spatfall.hydro.run.output" in imported
    solver = ("spatfall.hydro.solver", "spatfall.hydro.forcing")
    assert not [name for name in imported if name.startswith(solver)]
