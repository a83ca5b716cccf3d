"""Real output of other models, against values that are worked out from the files separately."""

import json
from dataclasses import replace
from datetime import datetime

import netCDF4
import numpy as np
import pytest
import shapely
import xarray as xr
from numpy.testing import assert_allclose

from cases import needs_data, write_shapes
from model_files import converted, load
from spatfall.core.errors import InputError
from spatfall.formats.output.netcdf import read_dataset
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.flow import Flow
from spatfall.hydro.importing.boundaries import with_inferred_open_boundaries
from spatfall.hydro.mesh.reefs import load_reefs
from spatfall.particles.connectivity import connectivity
from spatfall.particles.notes import fate_findings
from spatfall.particles.tracker.larva import MET_DRY
from validation import DATA
from validation.drifts import tracker_on

pytestmark = needs_data

SFBOFS = {"start": datetime(2024, 5, 23), "hours": 9}
NEW_ZEALAND = {"start": datetime(2017, 1, 1), "crs": "EPSG:2193"}
SIMPLEBOX = {"start": datetime(2001, 5, 5), "hours": 2 / 60, "crs": "local"}
UNDATED = {"start": datetime(2020, 1, 1), "start_date": datetime(2020, 1, 1)}
DRIFT = """\
name: drift
seed: 1
start: 2011-08-21T01:00
end: 2011-08-29
hydro:
  import: {files: [fort.63.nc, fort.64.nc], crs: "EPSG:4326"}
reefs: {file: reefs.geojson, name_field: name}
particles:
  behaviour: passive
  releases: [2011-08-21T06:00]
  larvae_per_reef: 1000
  replicates: 1
  competent_day: 2
  last_day: 5
  time_step_s: 120
  scheme: rk4
  horizontal_diffusivity_m2_s: 1
"""


def test_larvae_drift_on_irene_and_its_fill_values_reach_no_file(spatfall, tmp_path):
    for name in ("fort.63.nc", "fort.64.nc"):
        (tmp_path / name).symlink_to(DATA / "pamlico/irene" / name)
    write_shapes(tmp_path / "reefs.geojson", {"shoal": shapely.box(-76.05, 35.25, -76.0, 35.3)})
    (tmp_path / "study.yaml").write_text(DRIFT)
    assert spatfall("run", "study.yaml").status == 0
    currents = read_dataset(tmp_path / "runs/drift/hydro/currents_2011-08.nc")
    raw = {
        name: xr.open_dataset(tmp_path / file, drop_variables=["nvel", "max_nvell"])[name].sel(
            time=currents["time"]
        )
        for file, name in (("fort.63.nc", "zeta"), ("fort.64.nc", "u-vel"))
    }
    is_dry = ~(raw["zeta"].values + currents["depth"].values > 0.05)
    assert is_dry.sum() > 500
    expected = np.where(is_dry, -currents["depth"], raw["zeta"])
    assert_allclose(currents["water_level"], expected, atol=1e-4)
    expected = np.where(is_dry, 0, raw["u-vel"].fillna(0))
    is_deep = is_dry | (currents["water_level"] + currents["depth"] > 0.5)
    assert_allclose(currents["u"].values[is_deep], expected[is_deep], atol=1e-4)
    manifest = json.loads((tmp_path / "runs/drift/manifest.json").read_text())
    assert not manifest["stages"]["hydro"]["warnings"]
    assert manifest["stages"]["particles"]["budgets"]["larvae"]["released"] == 1000


@pytest.fixture
def beach():
    if not (path := DATA / "flows/anuga/tidal_beach/tidal_beach.sww").exists():
        pytest.skip("this run of ANUGA has no public address, so `make data` does not fetch it")
    return path


def test_a_flat_dries_at_ebb_and_flows_again_at_flood(tmp_path, beach):
    currents = converted(tmp_path, beach, hours=12.5, crs="EPSG:32618", **UNDATED).currents
    assert np.isfinite(currents[["water_level", "u", "v"]].to_array()).all()
    flat = currents.isel(node=np.abs(currents["depth"].values) < 0.3)
    is_dry = (flat["water_level"] + flat["depth"] < 1e-3).values
    assert (is_dry.any(axis=0) & ~is_dry.all(axis=0)).all()
    assert not flat["u"].values[is_dry].any()
    assert 0.02 < np.abs(flat["u"]).max() < 0.5


def test_larvae_on_that_flat_pause_at_ebb_and_move_on_at_flood(tmp_path, beach):
    converted(tmp_path, beach, hours=12.5, crs="EPSG:32618", **UNDATED)
    flow = Flow(list(tmp_path.glob("converted/hydro/currents*")))
    mesh = flow.mesh
    corners = np.c_[mesh.x, mesh.y][mesh.faces[(mesh.depth[mesh.faces] < 0.3).all(axis=1)]]
    tracker = tracker_on(flow, [shapely.union_all(shapely.polygons(corners))], time_step_s=60)
    larvae = tracker.spawn(np.zeros(200, int), np.arange(200), 1, flow.seconds[0])
    pauses = tracker.follow(flow, larvae, flow.seconds[0], yield_every_s=600)
    places = np.array([larvae["x"] + 1j * larvae["y"] for _ in pauses])
    assert np.isfinite(places).all()
    moves = ["".join("-m"[int(step != 0)] for step in path) for path in np.diff(places, axis=0).T]
    paused = np.array(["---m" in each for each in moves])
    assert paused.sum() > 20
    assert (larvae["encounters"][paused] & MET_DRY).all()


@pytest.mark.parametrize("rule", ["wait", "refloat", "strand"])
def test_each_rule_for_dry_ground_counts_its_larvae_in_irene(tmp_path, rule):
    files, start = DATA / "pamlico/irene/fort.6[34].nc", datetime(2011, 8, 26, 12)
    converted(tmp_path, files, start=start, hours=48, crs="EPSG:4326")
    flow = Flow(list(tmp_path.glob("converted/hydro/currents*")))
    depths = np.array([each.fields["depth"] for each in flow.snapshots(*flow.seconds[[0, -1]])])
    drying = np.flatnonzero((depths[0] > 0.3) & (depths.min(axis=0) < 0.01))
    shoals = shapely.multipoints(np.c_[flow.mesh.x, flow.mesh.y][drying]).buffer(500)
    tracker = tracker_on(flow, [shoals], edges={"dry": rule}, larvae_per_reef=2000)
    result = connectivity(tracker, flow, flow.seconds[:1], 1).by_year
    touched = int(result["events"].sel(event="dry").sum())
    assert 0 < touched < 2000
    assert result["fate"].sel(outcome="stranded").sum() == (touched if rule == "strand" else 0)
    assert f"{touched:,} were left dry" in " ".join(fate_findings(tracker, result))


def test_fvcom_runs_without_a_list_of_open_boundaries_and_says_which_it_chose(tmp_path):
    result = converted(tmp_path, DATA / "flows/fvcom/sfbofs/*.nc", **SFBOFS)
    assert set(np.diff(result.run.record_times)) == {3600}
    assert "judged by where water crosses" in result.notes
    mesh, lon, lat = result.run.mesh, result.currents["node_lon"], result.currents["node_lat"]
    assert mesh.is_open[lat.values.argmin()]  # the cut towards the Golden Gate
    assert not mesh.is_open[lon < -122.485].any()  # the shores of Richardson Bay
    closed = load(DATA / "flows/fvcom/sfbofs/*.nc", **SFBOFS, open_boundaries=[])
    assert not closed.mesh.is_open.any()
    with netCDF4.Dataset(result.run.settings.files[0]) as raw:
        raw.set_auto_mask(False)
        salinity = (raw["salinity"][:] * -np.diff(raw["siglev"][:], axis=0)).sum(axis=1)
    assert_allclose(result.currents["salinity"], salinity, atol=0.002)


def test_a_reef_is_placed_alike_in_either_convention_of_longitude(tmp_path):
    mesh, placed = load(DATA / "flows/fvcom/sfbofs/*.nc", **SFBOFS).mesh, []
    for lon in (-122.49, 237.51):
        reef = shapely.box(lon - 0.002, 37.873, lon + 0.002, 37.876)
        file = write_shapes(tmp_path / "reefs.geojson", {"a": reef})
        placed.append(load_reefs(ReefSettings(file=file), mesh))
    assert placed[0].areas_m2[0] == pytest.approx(352 * 333, rel=0.01)
    assert_allclose(placed[0].averaging.toarray(), placed[1].averaging.toarray(), atol=1e-6)


def test_daily_files_by_wildcard_equal_the_merged_run_and_a_missing_day_is_named(tmp_path):
    folder = DATA / "flows/schism_old/oceantracker_2d"
    days = sorted(folder.iterdir(), key=lambda path: path.name[-4])
    stored = [xr.open_dataset(path).drop_encoding() for path in days]
    xr.concat(stored, "time", data_vars="minimal").to_netcdf(tmp_path / "merged.nc")
    merged = converted(tmp_path, tmp_path / "merged.nc", hours=96, **NEW_ZEALAND).currents
    assert merged.sizes["time"] == 96
    xr.testing.assert_allclose(
        converted(tmp_path, folder / "*.nc", hours=96, **NEW_ZEALAND).currents, merged, atol=2e-4
    )
    with pytest.raises(InputError, match=r"gap .* from 2017-01-01 23:30 to 2017-01-03 00:30"):
        load([days[0], *days[2:]], hours=96, **NEW_ZEALAND)


@pytest.mark.parametrize(
    ("files", "settings", "names"),
    [
        ("schism_old/oceantracker_3d", NEW_ZEALAND | {"hours": 23}, {"u": "hvel", "v": "hvel"}),
        ("roms/ladim_larvae", {"start": datetime(2015, 9, 7), "hours": 23}, {"u": "u", "v": "v"}),
    ],
)
def test_our_mean_of_the_layers_is_the_models_own_depth_mean(tmp_path, files, settings, names):
    theirs, ours = (
        converted(tmp_path, DATA / "flows" / files / "*", **settings, names=each).currents
        for each in ({}, names)
    )
    for name in "uv":
        assert 0 < (ours[name] - theirs[name]).std() < 0.05 * theirs[name].std()


@pytest.mark.parametrize(
    ("folder", "settings", "prefix"),
    [
        ("dflowfm/simplebox_hex7", SIMPLEBOX, "mesh2d"),
        ("schism_old/oceantracker_3d", NEW_ZEALAND, "SCHISM_hgrid"),
    ],
)
def test_padded_cells_counted_from_one_become_triangles_of_the_same_area(folder, settings, prefix):
    run = load(DATA / "flows" / folder / "*", **settings)
    with netCDF4.Dataset(run.settings.files[0]) as raw:
        places = np.c_[raw[f"{prefix}_node_x"][:], raw[f"{prefix}_node_y"][:]].astype(float)
        cells = [row[row > 0] - 1 for row in raw[f"{prefix}_face_nodes"][:].filled(0)]
    assert (run.mesh.areas > 0).all()
    area = sum(shapely.Polygon(places[cell]).area for cell in cells)
    assert run.mesh.areas.sum() == pytest.approx(area, rel=1e-5)


def test_a_roms_grid_without_an_angle_is_turned_as_it_lies(tmp_path):
    """The tide's currents must carry the water that raises its level."""
    start = datetime(2017, 11, 1)
    result = converted(tmp_path, DATA / "flows/roms/oceantracker/*", start=start, hours=24)
    mesh, currents = result.run.mesh, result.currents
    column = (currents["water_level"] + currents["depth"]).values
    flux = column * (currents["u"] + 1j * currents["v"]).values * np.exp(1j * mesh.east)
    sides, places = mesh.sides[mesh.neighbours < 0], mesh.x + 1j * mesh.y
    outflow = (flux[:, sides].mean(axis=2).conj() * np.diff(places[sides])[:, 0]).imag.sum(axis=1)
    gain = np.diff(column @ mesh.node_areas) / 3600
    assert np.std(gain + (outflow[1:] + outflow[:-1]) / 2) < 0.1 * np.std(gain)


@pytest.mark.parametrize(
    ("files", "settings"),
    [
        ("shinnecock/fort.[16][43]", UNDATED | {"crs": "EPSG:4326", "hours": 48}),
        ("flows/adcirc_nc/quarterannular/*.nc", {"start": datetime(2020, 4, 29), "crs": "local"}),
        ("flows/dflowfm/simplebox_hex7/*", SIMPLEBOX),
        ("pamlico/irene/*.nc", {"start": datetime(2011, 8, 21), "hours": 216}),
    ],
)
def test_the_boundary_that_water_crosses_is_the_one_that_the_model_marks(files, settings):
    run = load(DATA / files, **settings)
    flows = (run.water().flow(seconds)[:2] for seconds in run.record_times[::3])
    found = with_inferred_open_boundaries(replace(run.mesh, open_boundaries=()), flows, None)
    assert (found.is_open != run.mesh.is_open).sum() <= 0.03 * run.mesh.is_open.sum()


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ("flows/dflowfm/gendtse_waard/*", "only one time. They hold .*mesh2d_ucx"),
        ("pamlico/wind/fort.[16][43]", "no currents. They hold elevation"),
    ],
)
def test_files_that_cannot_drive_larvae_are_refused_with_the_reason(files, reason):
    with pytest.raises(InputError, match=f"cannot drive larvae.*{reason}"):
        load(DATA / files)
