"""Many files as one run: their times, what the user supplies, and the study around them."""

import json
import tracemalloc
from datetime import datetime

import netCDF4
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pyproj import Transformer

from cases import write_small_study
from model_files import HOURS, MESH, START, converted, current, level, load, write_adcirc
from spatfall.core.errors import InputError
from spatfall.core.times import from_seconds, to_seconds
from spatfall.formats.output.netcdf import read_dataset
from spatfall.formats.series.gaps import covered_spans
from spatfall.hydro.flow import Flow
from spatfall.hydro.importing.conversion import convert
from spatfall.hydro.importing.summary import is_flow, summarise
from validation.basins import rectangle

STUDY = """\
name: drift
start: 2015-06-01
end: 2015-06-01T06:00
hydro:
  import: {files: part_*, crs: local}
"""


def hours_of(result):
    return ((result.run.record_times - to_seconds(START)) / 3600).tolist()


def salty(hours, values):
    return {"salt": ("time node", np.array(values, float)[:, None] + 0 * level(hours))}


@pytest.mark.parametrize(
    ("hours", "spans"),
    [
        ([0, 1, 2, 4, 5, 6], [(0, 6)]),
        ([0, 1, 2, 5, 6, 7], [(0, 2), (5, 7)]),
        ([0, 6, 12, 18, *range(19, 60), 65, 71, 77], [(0, 77)]),
        ([0, 1, 3, 7, 15, 23, 30, 38, 39], [(0, 39)]),
        ([0, 1, 2, 3, 50, 51, 52, 100, 101, 102], [(0, 3), (50, 52), (100, 102)]),
    ],
)
def test_a_change_of_spacing_is_not_a_gap(hours, spans):
    assert covered_spans(np.array(hours, float)) == spans


def test_records_keep_their_times_across_files_named_out_of_order(tmp_path):
    write_adcirc(tmp_path / "part_b", [0, 1, 2], **salty([0, 1, 2], [0, 1, 2]))
    write_adcirc(tmp_path / "part_a", [3, 4, 5], **salty([3, 4, 5], [3, 4, 5]))
    result = converted(
        tmp_path, tmp_path / "part_*", hours=5, crs="local", names={"salinity": "salt"}
    )
    assert hours_of(result) == [0, 1, 2, 3, 4, 5]
    assert_allclose(result.currents["salinity"][:, 0], hours_of(result), atol=1e-3)


def test_of_overlapping_files_the_later_is_used_and_that_is_said(tmp_path):
    write_adcirc(tmp_path / "part_b", [0, 1, 2, 3], **salty(HOURS, [10] * 4))
    write_adcirc(tmp_path / "part_a", [2, 3, 4, 5], **salty(HOURS, [20] * 4))
    result = converted(
        tmp_path, tmp_path / "part_*", hours=5, crs="local", names={"salinity": "salt"}
    )
    assert hours_of(result) == [0, 1, 2, 3, 4, 5]
    assert_allclose(result.currents["salinity"][:, 0], [10, 10, 20, 20, 20, 20])
    assert "The one that starts later is used" in result.notes


def test_files_that_each_count_from_zero_are_refused_or_take_their_own_dates(tmp_path):
    for number, name in enumerate("cab"):
        write_adcirc(tmp_path / name / "fort.63.nc", [0, 1], **salty([0, 1], [number] * 2))
    settings = {
        "files": tmp_path / "?/*.nc",
        "hours": 5,
        "crs": "local",
        "names": {"salinity": "salt"},
    }
    with pytest.raises(InputError, match=r"a/fort.63.nc and .*b/fort.63.nc both hold.*start_dates"):
        load(**settings)
    dates = {"a/*": "2015-06-01T02:00", "b/*": "2015-06-01T04:00"}
    result = converted(tmp_path, **settings, start_dates=dates)
    assert_allclose(result.currents["salinity"][:, 0], [0, 0, 1, 1, 2, 2])
    with pytest.raises(InputError, match="matches no file"):
        load(**settings, start_dates={"d/*": START})


def test_a_gap_is_named_unless_gaps_are_allowed(tmp_path):
    write_adcirc(tmp_path / "part_a", np.arange(7))
    write_adcirc(tmp_path / "part_b", 48 + np.arange(7))
    with pytest.raises(InputError, match=r"gap .* from 2015-06-01 06:00 to 2015-06-03\. "):
        load(tmp_path / "part_*", hours=54, crs="local")
    assert len(load(tmp_path / "part_*", hours=6, crs="local").record_times) == 7
    result = converted(tmp_path, tmp_path / "part_*", hours=96, crs="local", allow_gaps=True)
    assert result.daily["time"].dt.day.values.tolist() == [1, 3]
    assert_allclose(result.daily["u"], 0.35, atol=1e-6)


def test_only_the_records_that_the_period_needs_are_taken(tmp_path):
    path = write_adcirc(tmp_path / "a", np.arange(1, 8))
    result = converted(tmp_path, path, start=datetime(2015, 6, 1, 2, 30), hours=2, crs="local")
    assert hours_of(result) == [2, 3, 4, 5]
    assert_allclose(result.daily["u"], current([3.5]), atol=1e-6)
    assert len(load(path, hours=8, crs="local").record_times) == 7  # a step short at each end
    with pytest.raises(InputError, match="cover 2015-06-01 01:00 to 2015-06-01 07:00"):
        load(path, hours=9, crs="local")


def test_uneven_records_count_in_a_daily_mean_for_their_time(tmp_path):
    hours = np.array([0, 0.25, 0.5, 0.75, 1, 3, 5, 7])
    result = converted(tmp_path, write_adcirc(tmp_path / "a", hours), hours=7, crs="local")
    assert hours_of(result) == hours.tolist()
    assert_allclose(result.daily["water_level"], 0.35, atol=1e-6)


@pytest.mark.parametrize(
    ("units", "calendar", "first_day"),
    [
        ("days since 1900-01-01", "noleap", 115 * 365 + 151),
        ("days since 1900-01-01", "360_day", 115 * 360 + 150),
        ("days since 0000-01-01 00:00:00", "365_day", 2015 * 365 + 151),
        ("days since 0000-01-01", "proleptic_gregorian", START.toordinal() + 365),
        ("days since 1-1-1 00:00:0.0", "standard", START.toordinal() + 1),
        ("days since 2015-05-31T18:30:00-05:30", "", 0),
    ],
)
def test_a_model_calendar_gives_the_right_date(tmp_path, units, calendar, first_day):
    time = ("time", first_day + HOURS / 24, {"units": units, "calendar": calendar})
    run = load(write_adcirc(tmp_path / "a", time=time), crs="local")
    assert run.record_times.tolist() == (to_seconds(START) + 3600 * HOURS).tolist()


@pytest.mark.parametrize(
    "since", ["", "since 0000-01-01", "since 0001-01-01", "since Met", "since 2015-06-01 00:00 EST"]
)
def test_times_without_a_usable_date_ask_for_one(tmp_path, since):
    path = write_adcirc(tmp_path / "a", time=("time", 2 + HOURS, {"units": f"hours {since}"}))
    with pytest.raises(InputError, match=r"first record is at 7200 s.*start_date"):
        load(path, crs="local")
    for date in ({"start_date": "2015-05-31T22:00"}, {"first_record": START}):
        assert from_seconds(load(path, crs="local", **date).record_times[0]) == START


@pytest.mark.parametrize(("usual", "quantity"), [("depth", "depth"), ("u-vel", "u")])
def test_a_renamed_variable_stops_the_import_until_it_is_named(tmp_path, usual, quantity):
    values = ("node", MESH.depth) if usual == "depth" else ("time node", current(HOURS))
    path = write_adcirc(tmp_path / "a", **{usual: None, "odd": values})
    with pytest.raises(InputError, match=r"cannot drive larvae.*They hold .*zeta.*odd"):
        load(path, crs="local")
    result = converted(tmp_path, path, crs="local", names={quantity: "odd"})
    assert_allclose(result.currents[quantity], values[1], atol=1e-4)


@pytest.mark.parametrize("used", [9.96921e36, -9999, np.nan])
def test_a_fill_value_that_is_not_the_declared_one_is_still_missing(tmp_path, used):
    levels, salt = level(HOURS), 0 * level(HOURS) + 20
    levels[1, 7] = salt[1, 7] = used
    declared = {"_FillValue": -1.0}
    path = write_adcirc(
        tmp_path / "a", zeta=("time node", levels, declared), s=("time node", salt, declared)
    )
    result = converted(tmp_path, path, crs="local", names={"salinity": "s"})
    assert_allclose(result.currents["water_level"][1, 7], -MESH.depth[7], atol=1e-4)
    assert_allclose(result.daily["salinity"], 20)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"u-vel": ("time node", 100 * current(HOURS))}, "the current is 25 m/s"),
        ({"u-vel": ("time node", current(HOURS), {"units": "m2 s-1"})}, "not a known unit"),
        ({"u-vel": ("time node", np.nan * current(HOURS))}, "no current in most"),
        ({"depth": ("node", -MESH.depth)}, "depths' sign"),
        ({"time": ("time", [0, 2, 1, 3.0], {"units": "h since 2015-06-01"})}, "runs backwards"),
    ],
)
def test_values_that_cannot_be_right_are_refused_before_converting(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load(write_adcirc(tmp_path / "a", **change), crs="local")


def test_one_mesh_in_degrees_utm_and_feet_gives_one_flow_and_the_users_crs_wins(tmp_path):
    to_degrees = Transformer.from_crs("EPSG:32618", "EPSG:4326", always_xy=True)
    lon, lat = to_degrees.transform(MESH.x + 380_000, MESH.y + 4_180_000)
    for crs in ("EPSG:4326", "EPSG:32618", "EPSG:2284"):
        project = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
        (x, y), ahead = project(lon, lat), project(lon + 1e-5, lat)
        east = np.exp(1j * np.arctan2(ahead[1] - y, ahead[0] - x))
        path = write_adcirc(
            tmp_path / "a",
            x=("node", x, {"units": "degrees_east"}),  # as ADCIRC once wrote of any mesh
            y=("node", y),
            **{"u-vel": ("time node", current(HOURS) * east.real)},
            **{"v-vel": ("time node", current(HOURS) * east.imag)},
        )
        result = converted(tmp_path, path, crs=crs)
        assert_allclose(result.currents["node_lon"], lon, atol=2e-5)
        assert_allclose(result.currents["u"], current(HOURS), atol=1e-4)
        assert_allclose(result.currents["v"], 0, atol=1e-4)
        assert result.run.mesh.areas.sum() == pytest.approx(4e6, rel=2e-3)


def test_degrees_are_not_taken_for_the_metres_of_a_projected_crs(tmp_path):
    x, y = ("node", MESH.x / 1e5 - 76, {"units": "degrees_east"}), ("node", MESH.y / 1e5 + 37)
    with pytest.raises(InputError, match="only coordinates are longitude"):
        load(write_adcirc(tmp_path / "a", x=x, y=y), crs="EPSG:32618")


def test_unmarked_boundaries_are_open_where_water_crosses_and_can_be_changed(tmp_path):
    path = write_adcirc(tmp_path / "a", nbdv=None, nvdll=None)

    def open_x(**settings):
        mesh = load(path, crs="local", **settings).mesh
        return [set(mesh.x[nodes]) for nodes in mesh.open_boundaries]

    assert open_x() == [{4000}, {0}]
    assert open_x(open_boundaries=[2]) == [{0}]
    assert open_x(open_boundaries=[[[4000, 0], [4000, 1000]]]) == [{4000}]
    assert open_x(open_boundaries=[]) == []


def test_memory_does_not_grow_with_the_number_of_files(tmp_path, monkeypatch):
    monkeypatch.setattr("spatfall.hydro.run.checkpoint._MOST_WAITING_BYTES", 1e6)
    mesh, peaks = rectangle(4000, 1000, (60, 30), 4, "w"), []
    for days in (3, 15):
        for day in range(days):
            write_adcirc(tmp_path / f"part_{day}", 24 * day + np.arange(24), mesh)
        run = load(tmp_path / "part_*", hours=24 * days, crs="local")
        tracemalloc.start()
        convert(run, tmp_path / f"{days}/hydro", tmp_path / "scratch")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.fixture
def study(tmp_path):
    for name, hours in (("part_a", [0, 1, 2]), ("part_b", [3, 4, 5, 6])):
        write_adcirc(tmp_path / name, hours)
    (tmp_path / "study.yaml").write_text(STUDY)
    return tmp_path / "study.yaml"


def test_a_change_to_any_imported_file_reruns_the_stage(spatfall, study):
    assert "7 records from ADCIRC" in spatfall("check", study).out
    assert spatfall("run", study).status == 0
    manifest = json.loads((study.parent / "runs/drift/manifest.json").read_text())
    assert list(manifest["settings"]["hydro"]) == ["import"]
    assert not any("time_step" in key for key in manifest["stages"]["hydro"]["settings"])
    assert "The water was imported" in (study.parent / "runs/drift/report.html").read_text()
    assert "part_b" not in spatfall("status", study).out
    write_adcirc(study.parent / "part_b", [3, 4, 5, 6], zeta=("time node", level([9] * 4)))
    assert "input changed: part_b" in spatfall("status", study).out


@pytest.mark.parametrize(
    "setting", ["time_step_s=300", "initial.salinity=30", "output.currents_every_s=1800"]
)
def test_solver_settings_beside_an_import_are_refused(spatfall, study, setting):
    finished = spatfall("run", study, "--set", f"hydro.{setting}")
    assert finished.status == 2
    assert "has no effect beside import" in finished.err


def test_an_import_is_scored_at_its_stations(spatfall, study):
    (study.parent / "gauge.csv").write_text(
        "station,time,water_level\npier,2015-06-01T01:30,0.25\npier,2015-06-01T04:00,0.5\n"
    )
    study.write_text(
        STUDY + "  output: {stations: {positions: {pier: [900, 400]}}}\n"
        "observations: {samples: [{file: gauge.csv, datum_m: 0}]}\n"
    )
    assert spatfall("run", study, "--until", "observations").status == 0
    pairs = pd.read_csv(study.parent / "runs/drift/observations/pairs.csv")
    assert_allclose(pairs["modelled"], [0.15, 0.4], atol=1e-5)


@pytest.fixture
def own_files(tmp_path):
    """Our own currents and daily means, by kind."""
    converted(tmp_path, write_adcirc(tmp_path / "fort.63.nc"), crs="local")
    return {path.name.split("_")[0]: path for path in (tmp_path / "converted/hydro").iterdir()}


def mark_format(path, version):
    with netCDF4.Dataset(path, "a") as file:
        file.spatfall_format = version


@pytest.mark.parametrize("kind", ["currents", "daily"])
@pytest.mark.parametrize(
    ("version", "message"), [(99, "a newer spatfall wrote it"), ("one", "is not a version")]
)
def test_our_own_file_in_an_unknown_format_is_refused(own_files, kind, version, message):
    paths = list(own_files.values())
    assert len(load(paths).record_times) == 4
    mark_format(own_files[kind], version)
    for read in (
        lambda: load(paths),
        lambda: summarise(paths),
        lambda: is_flow(own_files[kind]),
        lambda: Flow([own_files["currents"]], [own_files["daily"]]),
    ):
        with pytest.raises(InputError, match=message) as caught:
            read()
        assert caught.value.file == own_files[kind]


def test_a_newer_layout_of_ours_is_not_taken_for_another_programs_ugrid(spatfall, study, own_files):
    path = own_files["currents"]
    with netCDF4.Dataset(path, "a") as file:
        file.renameVariable("face_nodes", "triangles")
        file["mesh"].face_node_connectivity = "triangles"
    mark_format(path, 99)
    refused = spatfall("check", study, "--set", f"hydro.import.files={path}")
    assert refused.status == 2
    assert "in format 99" in refused.err
    assert "Upgrade spatfall" in refused.err


def test_our_own_seasonal_files_come_back_as_they_were(spatfall, tmp_path):
    solved = write_small_study(tmp_path / "solved")
    months = "hydro.output.currents_months=[2, 4]"
    study = solved.read_text().split("reefs:")[0].replace("2016-01-01", "2015-05-10")
    solved.write_text(study)
    assert spatfall("run", solved, "--until", "hydro", "--set", months).status == 0
    again = tmp_path / "again.yaml"
    again.write_text(study.split("hydro:")[0] + "hydro: {import: runs/small/hydro/*.nc}\n")
    assert spatfall("run", again, "--until", "hydro", "--out", "again").status == 0
    originals = sorted((tmp_path / "runs/small/hydro").iterdir())
    for kind, names in (("currents", ["u", "salinity"]), ("daily", ["water_level", "temperature"])):
        before, after = (
            pd.concat(
                read_dataset(path)[names].to_dataframe() for path in sorted(folder.glob(f"{kind}*"))
            )
            for folder in (originals[0].parent, tmp_path / "again/hydro")
        )
        pd.testing.assert_frame_equal(before, after, atol=1e-6)
        assert before[names[1]].std() > 0.1
    daily = [path for path in originals if path.name.startswith("daily")]
    assert "no tide" in summarise(daily)["notes"][0]
