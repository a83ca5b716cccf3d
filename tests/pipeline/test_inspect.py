"""`spatfall inspect`."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
import shapely

from cases import needs_data, write_fort14, write_shapes
from spatfall.hydro.mesh.files import write_mesh
from validation import DATA
from validation.basins import rectangle

CREEK = rectangle(6000, 800, (12, 2), lambda x, y: 6 - x / 1500, "w")
KEYS = {"kind", "nodes", "triangles", "times", "start", "end", "variables"}


@pytest.fixture
def inspect(spatfall):
    def run(*paths):
        plain, done = spatfall("inspect", *paths), spatfall("inspect", *paths, "--json")
        assert done.status == plain.status == 0, done.err
        found = json.loads(done.out)
        assert set(found) >= KEYS
        assert plain.out.startswith(found["kind"])
        return found | {"said": plain.out}

    return run


def written(folder, text, name="file"):
    (folder / name).write_text(text)
    return folder / name


def test_a_mesh_is_known_by_its_contents_and_needs_no_crs(inspect, tmp_path):
    found = inspect(write_fort14(tmp_path / "mesh.csv", CREEK))
    assert (found["kind"], found["nodes"], found["triangles"]) == ("mesh", 39, 48)
    assert found["crs"] is found["times"] is found["start"] is None
    depth = {"unit": "m", "count": 39, "min": 2, "mean": CREEK.depth.mean(), "max": 6}
    assert found["variables"] == {"depth": pytest.approx(depth)}
    assert "or to local for plain metres" in found["said"]

    degrees = replace(CREEK, x=CREEK.x / 1e5 - 76, y=CREEK.y / 1e5 + 37)
    assert "These look like degrees" in inspect(write_fort14(tmp_path / "b", degrees))["said"]
    write_mesh(CREEK, tmp_path / "ours.nc")
    assert inspect(tmp_path / "ours.nc")["variables"] == {"depth": pytest.approx(depth)}


def test_a_tangled_mesh_is_counted_and_its_fault_named(inspect, tmp_path):
    found = inspect(write_fort14(tmp_path / "a", replace(CREEK, faces=CREEK.faces[[0, 1, 2, 2]])))
    assert (found["nodes"], found["triangles"]) == (39, 4)
    assert "would refuse it as it stands: cells overlap" in found["said"]


def test_series_are_one_run_in_which_an_overlap_counts_once(inspect, tmp_path):
    later = written(tmp_path, "Date;Salinity;cfs\n2015-01-02;20,5;1\n2015-01-03;;2\n", "b")
    earlier = written(tmp_path, "date,salinity\n2015-01-01,10\n2015-01-02,20.5\n", "a")
    found = inspect(later, earlier)
    assert (found["kind"], found["times"], found["nodes"]) == ("series", 3, None)
    assert (found["start"], found["end"]) == ("2015-01-01T12:00:00", "2015-01-03T12:00:00")
    salinity = {"unit": "psu", "count": 2, "min": 10, "mean": 15.25, "max": 20.5}
    assert found["variables"] == {"salinity": salinity}
    assert found["contents"]["other columns"] == "cfs"


def test_an_agencys_units_and_zone_become_ours(inspect, tmp_path):
    rows = ["agency_cd site_no datetime tz_cd 1_00060", "5s 15s 20d 6s 14n", "USGS 1 @ EST 100"]
    text = "\n".join(rows).replace(" ", "\t").replace("@", "2015-01-01 19:30")
    found = inspect(written(tmp_path, text))
    assert found["start"] == "2015-01-02T00:30:00"
    assert found["variables"]["discharge"]["mean"] == pytest.approx(2.831685)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("date,temperature\n2015-07-01,80\n", "80 is not a plausible temperature"),
        ("date,oxygen\n2015-07-01,8\n2015-07-01,9\n", "two values of oxygen on 2015-07-01"),
        ("time,depth,tss\n2015-07-01,1,8\n2015-07-01,5,9\n", "Set layer"),
        ("boat,Sample Date,tss\nA,2015-07-01,8\n", "2015-07-01 12:00"),
        (
            "date,tss\n" + "".join(f"2015-07-{day:02},8\n" for day in (1, 2, 3, 20)),
            "in tss, lasts 17 days and ends on 2015-07-20",
        ),
    ],
)
def test_what_a_study_must_know_of_a_series(inspect, tmp_path, text, note):
    assert note in inspect(written(tmp_path, text))["said"]


def test_dates_that_could_be_read_two_ways_are_not_guessed(inspect, tmp_path):
    found = inspect(written(tmp_path, "date,salinity\n01/02/2015,10\n01/03/2015,12\n"))
    assert (found["times"], found["start"], found["end"]) == (2, None, None)
    assert "Set day_first" in found["said"]


def test_tidal_constants(inspect, tmp_path):
    constants = [{"name": n, "amplitude": a, "phase": 9} for n, a in [("K1", 0.1), ("M2", 0.4)]]
    found = inspect(written(tmp_path, json.dumps({"harmonic_constituents": constants})))
    assert (found["kind"], found["variables"]) == ("tide", {})
    assert found["contents"]["constituents"] == "M2 0.4 m at 9°, K1 0.1 m at 9°"


def test_reefs_as_a_table_and_as_shapes(inspect, tmp_path):
    table = "bar,lon,lat,area_ha,date\nA,-76.3,37.8,2,2015-01-01\nB,-76.3,37.9,1.5,2015-01-01\n"
    found = inspect(written(tmp_path, table))
    assert found["kind"] == "reefs"
    assert "2 reefs (A, B), 3.50 ha" in found["said"]
    assert "Set name_field: bar" in found["said"]

    crossed = shapely.Polygon([(0, 0), (900, 900), (900, 0), (0, 900)])
    found = inspect(write_shapes(tmp_path / "shapes", {"Bow": crossed}))
    assert (found["kind"], found["crs"]) == ("reefs", None)
    assert "reef 'Bow' is broken" in found["said"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("Dear all,\nthe boat leaves at six.\n", "no kind of file that spatfall reads"),
        ("\0\1\2", "not a text file"),
        ('{"a": 1}', "this JSON is of no kind"),
        ('{"features": [{"type": ', "not valid GeoJSON"),
        ("date,salinity\n2015-01-01,10\n2015-01-32,11\n", "line 3: '2015-01-32'"),
        ("date,salinity\n2015-01-01,ten\n", "line 2: 'ten'"),
        ("cut short\n48 39\n1 0 0 5\n2 0 1 5\n", "promises 39 nodes"),
        ("MESH2D\nE3T 1 1 2 3 1\nND 1 0 0 0\nND 2 1 0 0\n", "node 3 is used but never listed"),
    ],
)
def test_an_unknown_or_damaged_file_gets_one_message(spatfall, tmp_path, text, message):
    done = spatfall("inspect", written(tmp_path, text, "odd"), "--json")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert "odd" in done.err
    assert message in done.err


def test_files_that_are_not_one_run_or_not_there(spatfall, tmp_path):
    mesh, series = write_fort14(tmp_path / "a", CREEK), written(tmp_path, "date,tss\n2015-01-01,9")
    assert "not one run (a: mesh, file: series)" in spatfall("inspect", mesh, series).err
    assert spatfall("inspect", tmp_path / "absent").status == 2


def test_help_loads_nothing_heavy():
    code = "import sys, spatfall.pipeline.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@needs_data
@pytest.mark.parametrize(
    ("pattern", "kind", "nodes", "triangles", "times"),
    [
        ("chesapeake/hgrid.ll", "mesh", 27_374, 43_009 + 8_833, None),
        ("meshes/dflowfm/FlowFM_1D2D_refined_net.nc", "mesh", 2352, 628 + 2 * 1928, None),
        ("meshes/sms/unordered_ids.2dm", "mesh", 5, 3, None),
        ("shinnecock/fort.[16][34]", "flow", 3070, 5780, 24),
        ("shinnecock/fort.63", "flow", 3070, None, 24),
        ("pamlico/irene/fort.6?.nc", "flow", 1069, 1737, 9 * 24),
        ("shinnecock/fort.15", "tide", None, None, None),
        ("pamlico/wind/fort.15", "tide", None, None, None),
        ("pamlico/wind/fort.71", "flow", 3, None, 9),
        ("pamlico/wind/fort.72", "flow", 3, None, 9),
        ("great-wicomico/8636046.json", "tide", None, None, None),
        ("chesapeake/Source_Reefs_Coordinates.xlsx", "reefs", None, None, None),
        ("pamlico/sanctuaries/2019*.csv", "survey", None, None, None),
        ("chesapeake/norfolk-hourly-surge-2015.csv", "series", None, None, 365 * 24),
        ("pamlico/sanctuaries/permit_boundaries.*", "reefs", None, None, None),
    ],
)
def test_real_files(inspect, pattern, kind, nodes, triangles, times):
    found = inspect(*sorted(DATA.glob(pattern)))
    assert [found[key] for key in ("kind", "nodes", "triangles", "times")] == [
        kind,
        nodes,
        triangles,
        times,
    ]


@needs_data
@pytest.mark.parametrize(
    ("name", "variable", "count", "mean"),
    [
        ("CO-OPS_8557380_wl (5).csv", "water_level", 960, 0.017),
        ("datagetter_9447130_water_level_201501.json", "water_level", 7201, 2.115),
        ("RDB1Example.txt", "discharge", 31, 10.867),
        ("waterservices_dv.txt", "discharge", 4, 8.092),
        ("TPLM2_realtime2_2022.txt", "temperature", 377, 25.349),
        ("WaterQuality2014.csv", "salinity", 256, 18.264),
        ("gndblwq2021.csv", "oxygen", 5332, 5.787),
    ],
)
def test_real_downloads(inspect, name, variable, count, mean):
    found = inspect(DATA / "agencies" / name)["variables"][variable]
    assert (found["count"], found["mean"]) == (count, pytest.approx(mean, abs=1e-3))
