"""Oysters on water that stations measured."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
import yaml

from cases import needs_data, write_small_study
from spatfall.core.errors import InputError
from spatfall.core.times import Period
from spatfall.formats.settings import SeriesAtReefs
from spatfall.hydro.mesh.distances import through_water_m
from spatfall.hydro.mesh.files import read_mesh
from spatfall.hydro.mesh.reef_series import ReefSeries
from spatfall.hydro.mesh.reefs import place_reefs
from spatfall.population.projection.water import period_of_series
from spatfall.population.reef.common_settings import GivenWater
from spatfall.population.reef.years import in_every_year
from validation import DATA
from validation.basins import rectangle

BAY = rectangle(4000, 1000, (8, 5), 5, jitter=0)
_X, _Y = BAY.centres.T
HAIRPIN = replace(BAY, faces=BAY.faces[~((_X < 3500) & (abs(_Y - 500) < 100))])
WARMTH = [5, 4, 7, 12, 18, 24, 27, 27, 24, 19, 13, 8]


def years(first, last):
    return Period(datetime(first, 1, 1), datetime(last + 1, 1, 1))


def at_reefs(mesh, centres, **given):
    outlines = {name: shapely.Point(at).buffer(20) for name, at in centres.items()}
    return ReefSeries(SeriesAtReefs(**given), "salinity", place_reefs(outlines, mesh))


def write_samples(path, stations, skipping=()):
    """Monthly. Each station has a place, a salinity, and its first and last date."""
    rows = [
        f"{name},{x},{y},{day:%Y-%m-%d},{salinity},{WARMTH[day.month - 1]}"
        for name, (x, y, salinity, first, last) in stations.items()
        for day in pd.date_range(first, last, freq="MS")
        if (name, day.year) not in skipping
    ]
    path.write_text("\n".join(["station,x,y,date,salinity,temperature", *rows]))
    return {"file": path}


def test_distances_go_straight_in_open_water_and_around_a_spit():
    starts, ends = np.array([[250.0, 300], [-100, 300]]), np.array([[1250.0, 300], [250, 700]])
    around = 2 * np.hypot(3250, 100) + 200
    distances = through_water_m(HAIRPIN, starts, ends)
    np.testing.assert_allclose(distances[:, 0], [1000, 1350], rtol=1e-5)
    np.testing.assert_allclose(distances[:, 1], [around, around + 350], rtol=0.02)


def test_stations_weigh_by_the_inverse_cube_and_nothing_crosses_land():
    stations = [{"position": (250, 300), "value": 10}, {"position": (1750, 300), "value": 28}]
    centres = {"at": (250, 300), "third": (750, 300), "beyond": (250, 700)}
    water, notes = at_reefs(HAIRPIN, centres, stations=stations).daily(years(2015, 2015))
    assert water.sizes == {"time": 365, "reef": 3}
    far = (6700 / 5200) ** 3
    expected = [10, (8 * 10 + 28) / 9, (10 + far * 28) / (1 + far)]
    np.testing.assert_allclose(water.isel(time=99), expected, rtol=0.005)
    assert "Reef beyond is the farthest from one, at 5.2 km by water" in notes[0]


def test_samples_are_joined_in_time_and_an_hourly_year_is_whole(tmp_path):
    hours = pd.date_range("2015-01-01", "2015-12-31T23:00", freq="h")
    table = pd.DataFrame({"time": hours, "salinity": np.arange(len(hours)) / 240})
    table.to_csv(tmp_path / "sonde.csv", index=False)
    series = at_reefs(BAY, {"A": (900, 500)}, file=tmp_path / "sonde.csv")
    assert series.spans()["salinity"].whole_years == [2015]
    water, _ = series.daily(years(2015, 2015))
    np.testing.assert_allclose(water[:-1, 0], (np.arange(364) + 0.5) / 10)


def test_a_gap_is_refused_where_a_reef_draws_on_it(tmp_path):
    whole = ("2013-12-01", "2017-01-01")
    stations = {
        "Near": (500, 500, 10, *whole),
        "Next": (900, 500, 20, *whole),
        "Distant": (3900, 500, 30, "2015-03-01", "2015-09-01"),
        "Closed": (700, 500, 30, "1990-01-01", "1999-01-01"),
        "Ocean": (90_000, 0, 35, *whole),
    }
    samples = write_samples(tmp_path / "s.csv", stations, skipping=[("Near", 2015)])
    reef, period = {"A": (700, 500)}, years(2014, 2016)
    with pytest.raises(InputError, match=r"at Near is missing from 2014-12-01.*leave_out"):
        at_reefs(BAY, reef, samples=samples).daily(period)

    water, notes = at_reefs(BAY, reef, samples=samples, max_gap_days=400).daily(period)
    np.testing.assert_allclose(water, 15, rtol=1e-3)
    assert "(Near; Next)" in notes[0]
    assert notes[0].endswith("mesh: Ocean. Left out, without a sample in those years: Closed.")
    assert notes[1].startswith("Salinity at Near from s.csv: straight lines bridge 2014-12-01")

    water, _ = at_reefs(BAY, reef, samples=samples, leave_out=["Near"]).daily(period)
    np.testing.assert_allclose(water, 20)


def test_stations_that_cannot_serve_are_refused(tmp_path):
    reef = {"A": (700, 100)}
    with pytest.raises(InputError, match=r"stations\.0\.position: the station is 46 km from"):
        at_reefs(BAY, reef, stations=[{"position": (50_000, 0), "value": 9}])
    ocean = write_samples(tmp_path / "s.csv", {"Ocean": (50_000, 0, 35, "2015", "2017")})
    with pytest.raises(InputError, match="the nearest station, Ocean, is 46 km"):
        at_reefs(BAY, reef, samples=ocean)
    with pytest.raises(InputError, match="Did you mean 'Ocean'"):
        at_reefs(BAY, reef, samples=ocean, leave_out=["ocaen"])
    ponds = replace(BAY, faces=BAY.faces[abs(_Y - 500) > 100])
    with pytest.raises(InputError, match="no water in the mesh joins a station to reef A"):
        at_reefs(ponds, reef, stations=[{"position": (700, 900), "value": 9}]).spans()


@pytest.mark.parametrize(
    ("study_year", "length", "expected"),
    [
        (2005, 3, (2005, 2007)),
        (2009, 3, (2008, 2010)),
        (1990, 3, (2002, 2004)),
        (2020, 30, (2002, 2010)),
    ],
)
def test_the_years_are_those_all_series_cover_nearest_the_studys(study_year, length, expected):
    spans = {"a": Period(datetime(2001, 1, 9), datetime(2016, 1, 1)), "b": years(1985, 2010)}
    study = Period(datetime(study_year, 8, 1), datetime(study_year, 8, 9))
    assert period_of_series(GivenWater(), spans, study, length) == years(*expected)


def test_a_year_without_larvae_takes_the_mean_matrix():
    own = xr.DataArray(
        [[[0.1]], [[0.3]]], {"year": [2011, 2012], "source": ["A"], "destination": ["A"]}
    )
    np.testing.assert_allclose(in_every_year(own, [2010, 2011, 2012])[:, 0, 0], [0.2, 0.1, 0.3])


@pytest.fixture
def five_days(tmp_path):
    """Five days of currents that carry nothing, and years of samples: one reef's are fresh."""
    path = write_small_study(tmp_path / "creek")
    span = ("2012-12-01", "2018-02-01")
    stations = {"Mid": (3200, 300, 18, *span), "Head": (4700, 500, 0.5, *span)}
    write_samples(path.parent / "samples.csv", stations)
    sampled = {"samples": {"file": "samples.csv"}}
    study = yaml.load(path.read_text(), yaml.BaseLoader)
    study |= {"start": "2015-07-01", "end": "2015-07-07"}
    study["hydro"] = {
        "mesh": study["hydro"]["mesh"],
        "open_boundary": {"tide": study["hydro"]["open_boundary"]["tide"]},
    }
    study["particles"]["releases"] = ["2015-07-02"]
    study["population"]["water"] = {"salinity": sampled, "temperature": dict(sampled)}
    path.write_text(yaml.dump(study))
    return path


def test_days_of_currents_drive_years_of_oysters(spatfall, five_days, tmp_path):
    done = spatfall("run", five_days)
    assert done.status == 0, done.err
    assert "given water of 2015 to 2017, and the currents lie within 2015-07-01" in done.out
    result = xr.load_dataset(tmp_path / "runs/small/population/population.nc")
    assert result["water_year"].values.tolist() == [2015, 2016, 2017]
    left = result["stock"].sel(scenario="closed").mean("replicate").isel(time=12)
    assert left.sel(reef="010") < 0.05 * left.sel(reef="NO")

    chosen = ("population.water.first_year=2013", "population.water.last_year=2014")
    changes = ("--set", chosen[0], "--set", chosen[1], "--until", "population")
    assert spatfall("run", five_days, *changes).status == 0
    result = xr.load_dataset(tmp_path / "runs/small/population/population.nc")
    assert result["water_year"].values.tolist() == [2013, 2014, 2013]
    stages = json.loads((tmp_path / "runs/small/manifest.json").read_text())["stages"]
    assert stages["particles"]["status"] == "reused"


@pytest.mark.parametrize(
    ("dates", "gaps", "expected"),
    [
        ({}, {}, [2015, 2016, 2017]),
        ({"start": "2014-01-01", "end": "2016-01-01"}, {"allow_gaps": True}, [2014, 2015, 2014]),
    ],
)
def test_imported_currents_without_water_quality(
    spatfall, five_days, tmp_path, dates, gaps, expected
):
    assert spatfall("run", five_days, "--until", "hydro", "--out", tmp_path / "theirs").status == 0
    study = yaml.safe_load(five_days.read_text()) | dates
    study["hydro"] = {"import": {"files": ["../theirs/hydro/currents_*.nc"], **gaps}}
    five_days.write_text(yaml.dump(study))
    done = spatfall("run", five_days)
    assert done.status == 0, done.err
    result = xr.load_dataset(tmp_path / "runs/small/population/population.nc")
    assert result["water_year"].values.tolist() == expected
    assert result["recruits"].sum() > 0


def test_series_without_a_whole_year_in_common_are_refused(spatfall, five_days):
    stations = {
        "Mid": (3200, 300, 18, "2012", "2015-06"),
        "Head": (4700, 500, 9, "2014-03", "2018"),
    }
    write_samples(five_days.parent / "samples.csv", stations)
    done = spatfall("check", five_days)
    assert done.status == 2
    assert "salinity at Head runs from 2014-03-01" in done.err


@needs_data
def test_a_reef_beside_a_bay_program_station_has_its_water():
    mesh = read_mesh(DATA / "chesapeake/hgrid.ll", "EPSG:4326")
    download = DATA / "chesapeake/CBF_WaterQualityData_2007_2017.txt.bz2"
    (centre,) = mesh.projection.place([(-76.17466, 37.80013)])
    samples = {"file": download, "layer": "surface"}
    series = at_reefs(mesh, {"A": centre}, samples=samples, max_gap_days=120)
    water, _ = series.daily(years(2010, 2014))
    # The same station's surface samples, as another project extracted them.
    theirs = pd.read_csv(
        DATA / "great-wicomico/cb5_4_surface_1985_2016.csv", index_col=0, parse_dates=True
    )
    theirs = theirs.sort_index().loc["2010":"2014", "salinity"].dropna()
    np.testing.assert_allclose(water.sel(time=theirs.index.values, reef="A"), theirs, atol=0.3)
