"""Reefs made of many bars, and their water from stations with gaps."""

import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import shapely
from pydantic import ValidationError

from spatfall.core.errors import InputError
from spatfall.core.times import Period
from spatfall.formats.gis.reef_areas import read_reef_areas
from spatfall.formats.gis.reefs import reef_notes
from spatfall.formats.settings import ReefSettings, SeriesAtReefs
from spatfall.hydro.mesh.reef_series import ReefSeries
from spatfall.hydro.mesh.reefs import load_reefs, place_reefs
from validation.basins import rectangle

BAY = rectangle(4000, 1000, (8, 5), 5, jitter=0)
BARS = "region,x,y\n1,500,500\n1,1000,500\n1,1500,1400\n2,3000,500\n3,90000,500\n"
MONTHS = pd.date_range("2000-01-01 12:00", "2006-01-01 12:00", freq="MS")
YEARS = Period(datetime(2001, 1, 1), datetime(2006, 1, 1))
SIGNAL = pd.Series(np.random.default_rng(1).normal(0, 2, len(MONTHS)), MONTHS)


def bars(folder, text=BARS, **more):
    (folder / "bars.csv").write_text(text)
    usual = {"name_field": "region", "same_name": "join", "point_area_m2": 1000}
    return ReefSettings(file=folder / "bars.csv", **usual | more)


@pytest.mark.parametrize(
    ("action", "area", "in_water", "note"),
    [("keep", 3000, 2000, "33%"), ("move", 3000, 3000, "moved"), ("drop", 2000, 2000, "dropped")],
)
def test_a_bar_outside_the_mesh_is_dealt_with_alone(tmp_path, action, area, in_water, note):
    reefs = load_reefs(bars(tmp_path, leave_out=[3], parts_outside_mesh=action), BAY)
    assert reefs.names == ["1", "2"]
    np.testing.assert_allclose(reefs.areas_m2, [area, 1000])
    assert reefs.patch_areas[reefs.patch_reef == 0].sum() == pytest.approx(in_water, rel=0.01)
    assert reefs.outlines["1"].contains(shapely.Point(500, 500))
    assert note in reefs.notes[0]


def test_a_misplaced_bar_is_not_moved(tmp_path):
    settings = bars(tmp_path, BARS.replace("3,9", "2,9"), parts_outside_mesh="move")
    with pytest.raises(InputError, match="a part of reef 2 lies 85,98"):
        load_reefs(settings, BAY)


def test_reefs_are_chosen_from_points_in_a_gis_file(tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "area_ha": area},
            "geometry": {"type": "Point", "coordinates": [-76, latitude]},
        }
        for name, area, latitude in [("a", None, 38), ("b", 2, 38.1), ("c", 3, 38.2)]
    ]
    path = tmp_path / "bars.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert read_reef_areas(ReefSettings(file=path, only=["c"])) == pytest.approx({"c": 3e4})


def test_an_assumed_area_needs_no_positions_and_is_noted(tmp_path):
    settings = bars(tmp_path, "bar,region\na,1\nb,1\nc,2\n", only=[1])
    assert read_reef_areas(settings) == {"1": 2000}
    assert "assumed to cover 1,000 m²" in reef_notes(settings)[0]


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        (BARS, {"only": [4]}, "no reef is called '4'"),
        (BARS, {"leave_out": [1, 2, 3]}, "leaves no reef"),
        ("region,x,y,area_ha\n1,500,500,2\n", {}, "gives its own areas"),
    ],
)
def test_a_choice_that_cannot_be_meant_is_refused(tmp_path, text, more, message):
    with pytest.raises(InputError, match=message):
        load_reefs(bars(tmp_path, text, **more), BAY)


def salinity(folder, stations, spots=((500, 20),), by_parts=False, **given):
    """The water of one reef, of circles by x and radius, from monthly series by (name, x)."""
    rows = [
        f"{name},{x},500,{time:%Y-%m-%d %H:%M},{value}"
        for (name, x), series in stations.items()
        for time, value in series.items()
    ]
    (folder / "samples.csv").write_text("\n".join(["station,x,y,time,salinity", *rows]))
    reef = shapely.union_all([shapely.Point(x, 500).buffer(radius) for x, radius in spots])
    settings = SeriesAtReefs(samples={"file": folder / "samples.csv"}, **given)
    water, notes = ReefSeries(settings, "salinity", place_reefs({"A": reef}, BAY), by_parts).daily(
        YEARS
    )
    return water.isel(reef=0).to_series(), " ".join(notes)


def test_a_region_has_the_mean_water_of_its_bars_by_area(tmp_path):
    stations = {("up", 500): 0 * SIGNAL + 5, ("down", 3500): 0 * SIGNAL + 15}
    water, _ = salinity(tmp_path, stations, [(500, 20), (3500, 40)], by_parts=True)
    np.testing.assert_allclose(water, (5 + 4 * 15) / 5)


@pytest.mark.parametrize("years", [[2003], [2004, 2005, 2006], [2000, 2001]])
def test_a_silent_station_follows_the_neighbour_that_predicts_it(tmp_path, years):
    own, noise = 8 + SIGNAL / 2, pd.Series(SIGNAL.to_numpy()[::-1], MONTHS)
    others = {("creek", 900): 10 + noise, ("down", 3500): 20 + SIGNAL}
    truth, _ = salinity(tmp_path, {("up", 500): own, **others})
    gappy = {("up", 500): own[~MONTHS.year.isin(years)], **others}
    water, notes = salinity(tmp_path, gappy, fill="neighbours")
    np.testing.assert_allclose(water, truth, atol=0.01)
    assert "estimated from neighbouring stations" in notes


def test_an_estimate_meets_the_last_sample_and_fades_to_the_monthly_means(tmp_path):
    own = (0 * SIGNAL + 10)[:"2004-06-01"].copy()
    own.iloc[-1] = 20
    water, _ = salinity(tmp_path, {("up", 500): own}, fill="neighbours")
    assert water["2004-06-02"] == pytest.approx(20, abs=0.4)
    assert water.diff().abs().max() < 0.4
    assert water["2005-03-15"] == pytest.approx(10, abs=0.01)


def test_a_gap_that_nothing_can_fill_is_refused(tmp_path):
    with pytest.raises(InputError, match="salinity at up is missing from 2001-01-01"):
        salinity(tmp_path, {("up", 500): 10 + SIGNAL[:5]}, fill="neighbours")
    with pytest.raises(ValidationError, match="only samples have neighbours"):
        SeriesAtReefs(file=tmp_path / "samples.csv", fill="neighbours")


def test_a_wrong_sample_is_left_out_by_its_day(tmp_path):
    stations = {("up", 500): (0 * SIGNAL + 15).where(MONTHS != "2002-02-01 12:00", 0)}
    water, notes = salinity(tmp_path, stations, leave_out_days={"up": ["2002-02-01"]})
    np.testing.assert_allclose(water, 15)
    assert "up on 2002-02-01" in notes
    with pytest.raises(InputError, match="no sample of salinity at 'up' on 2002-02-02"):
        salinity(tmp_path, stations, leave_out_days={"up": ["2002-02-02"]})
