"""Release, settling and mortality."""

import numpy as np
import pytest
import shapely

from cases import write_shapes
from spatfall.core.errors import InputError
from spatfall.hydro.mesh.reefs import place_reefs
from spatfall.particles.connectivity import connectivity
from spatfall.particles.tracker.larva import DIED, EXPIRED
from validation.basins import rectangle
from validation.drifts import RELEASE_S, drift, tracker_on, write_flow

HOME = shapely.box(0, 0, 99, 400)
CHANNEL = rectangle(9000, 400, (9, 1), 5)


def strip(start, length):
    return shapely.box(start, 0, start + length, 400)


def test_only_a_competent_larva_settles_and_on_the_first_reef_that_its_path_touches(tmp_path):
    flow, strips = (
        write_flow(tmp_path, CHANNEL, 0.1, u=1),
        [strip(x, 2) for x in (100, 2000, 6100, 6050)],
    )
    _, end = drift(flow, strips, competent_day=1 / 24, time_step_s=600)
    assert (end["state"] == 3).all()
    assert end["x"] == pytest.approx(6050)


@pytest.mark.parametrize("step_s", [20, 900])
def test_the_chance_of_settling_follows_the_time_over_a_reef_at_any_step(tmp_path, step_s):
    flow = write_flow(tmp_path, CHANNEL, 0.2, u=0.5)
    reefs = [
        HOME,
        strip(3000, 90),
        strip(3700, 1800),
        strip(4000, 500),
    ]  # the last lies under another
    _, end = drift(
        flow, reefs, 20_000, competent_day=0.02, settling={"per_hour": 1}, time_step_s=step_s
    )
    passed = np.exp(-np.array([180, 180 + 3600]) / 3600)
    shares = [(end["state"] == state).mean() for state in (1, 2, EXPIRED)]
    assert shares == pytest.approx([1 - passed[0], passed[0] - passed[1], passed[1]], abs=0.009)
    assert ((end["x"] >= 3000) & (end["x"] <= 3090))[end["state"] == 1].all()


def test_a_larva_settles_only_near_the_bed(tmp_path):
    flow, high = (
        write_flow(tmp_path, CHANNEL, 0.1, u=0.1),
        {"stages": [{"speed_mm_s": 20, "below_surface_m": 0}]},
    )
    settings = {"behaviour": high, "competent_day": 0.05}
    assert (drift(flow, [strip(0, 9000)], **settings)[1]["state"] == EXPIRED).all()
    _, end = drift(flow, [strip(0, 9000)], settling={"within_m_of_bed": 6}, **settings)
    assert (end["state"] == 0).all()


def test_other_hard_bottom_takes_larvae_but_no_reefs_ground(tmp_path):
    flow, reefs = write_flow(tmp_path, CHANNEL, 0.1, u=1), [HOME, shapely.box(4000, 0, 4100, 100)]
    ground = write_shapes(tmp_path / "rock.geojson", {"rock": shapely.box(4000, 0, 4300, 300)})
    settings = {"settling": {"hard_bottom": {"file": ground}}, "competent_day": 0.02}
    tracker = tracker_on(flow, reefs, larvae_per_reef=4000, **settings)
    result = connectivity(tracker, flow, [RELEASE_S], 1).by_year.sel(year=2015, source="A")
    assert result["probability"].values == pytest.approx([0, 0.25], abs=0.02)
    assert result["hard_bottom_probability"].sel(bottom="rock") == pytest.approx(0.5, abs=0.02)
    assert result["fate"].sel(outcome="hard_bottom") == pytest.approx(2000, abs=80)


def test_nothing_is_released_or_settles_in_a_hole(tmp_path):
    ring = shapely.box(100, 100, 900, 900) - shapely.box(200, 200, 800, 800)
    flow = write_flow(tmp_path, rectangle(1000, 1000, (3, 3), 5), 1, u=0.01)
    start, _ = drift(flow, [ring], 5000, last_day=0.001)
    assert shapely.intersects_xy(ring, start["x"], start["y"]).all()
    assert (start["x"] < 200).mean() == pytest.approx(2 / 7, abs=0.02)
    _, end = drift(flow, [shapely.box(490, 490, 510, 510), ring], competent_day=0.1)
    assert end["x"] == pytest.approx(800)


def test_both_parts_of_a_reef_release_by_their_area(tmp_path):
    start, _ = drift(write_flow(tmp_path, CHANNEL, 0.01), [strip(0, 100) | strip(5000, 300)], 8000)
    assert (start["x"] > 4999).mean() == pytest.approx(0.75, abs=0.015)


@pytest.mark.parametrize("count", [1, 3, 10_000])
def test_a_sliver_of_a_reef_releases_exactly_its_count(tmp_path, count):
    sliver = shapely.LineString([(1100, 300), (1500, 600)]).buffer(1, cap_style="flat")
    flow = write_flow(tmp_path, rectangle(2000, 2000, (1, 1), 5), 0.01)
    tracker = tracker_on(flow, [sliver], larvae_per_reef=count, competent_day=0)
    result = connectivity(tracker, flow, [RELEASE_S], 1).by_year
    assert result["released"].item() == result["fate"].sel(outcome="settled").item() == count
    start, _ = drift(flow, [sliver], count)
    assert shapely.intersects_xy(sliver, start["x"], start["y"]).all()


def test_a_release_on_a_node_an_edge_the_coast_or_inland_is_placed_or_reported(tmp_path):
    mesh = rectangle(1000, 400, (5, 2), 3, jitter=0)
    places = {"node": (200, 200), "edge": (300, 200), "coast": (500, 0), "inland": (700, -5)}
    reefs = {name: shapely.Point(place).buffer(1) for name, place in places.items()}
    with pytest.raises(InputError, match=r"reef inland \(4 m away\) lies outside"):
        place_reefs(reefs, mesh)
    placed = place_reefs(reefs, mesh, "move")
    assert [note.split(";")[0] for note in placed.notes] == [
        "Reef inland lies outside the mesh and was moved 6 m.",
        "50% of reef coast is beyond the mesh",
    ]
    flow = write_flow(tmp_path, mesh, 0.01, u=0.1)
    for outline in placed.outlines.values():
        start, end = drift(flow, [outline])
        assert shapely.intersects_xy(outline, start["x"], start["y"]).all()
        assert end["x"] - start["x"] == pytest.approx(86.4)


def test_mortality_by_rate_and_by_water_add_up(tmp_path):
    flow = write_flow(tmp_path, CHANNEL, 2, salinity=lambda hours, x, y: 12 - hours / 6)
    mortality = {"per_day": 0.1, "salinity": {10: 0, 6: 0.8}, "oxygen": {1: 1, 3: 0}}
    settings = {"mortality": mortality, "water": {"oxygen": 2.5}, "time_step_s": 900}
    _, end = drift(flow, [HOME], 20_000, **settings)
    # Fresher than 10 from day 0.5, and than 6 from day 1.5.
    assert (end["state"] != DIED).mean() == pytest.approx(np.exp(-0.2 - 0.5 - 0.4 - 0.4), abs=0.008)
    assert (end["age_s"] <= 43_200).mean() == pytest.approx(1 - np.exp(-0.175), abs=0.008)


def test_mortality_by_water_needs_that_water(tmp_path):
    with pytest.raises(InputError, match=r"water\.oxygen: the larvae respond to oxygen"):
        tracker_on(write_flow(tmp_path, CHANNEL, 1), [HOME], mortality={"oxygen": {1: 1, 3: 0}})
