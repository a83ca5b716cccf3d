"""The published behaviours, life stages, and what larvae sense."""

import numpy as np
import pytest
import shapely
import xarray as xr
from pydantic import ValidationError

from spatfall.core.errors import InputError
from spatfall.formats.output.netcdf import write_dataset
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.particles.behaviours import dekshenieks, north
from spatfall.particles.connectivity import connectivity
from spatfall.particles.notes import competence_warnings, setup_notes
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracker.larva import DIED, LARVA
from validation.basins import rectangle
from validation.drifts import RELEASE_S, drift, tracker_on, write_flow

DAY = 86_400
HOME = [shapely.box(0, 0, 100, 500)]
CHANNEL = rectangle(20_000, 500, (20, 1), 6)


def larva(**fields):
    one = np.zeros(1, LARVA).view(np.recarray)[0]
    for name, value in fields.items():
        one[name] = value
    return one


def history(flow, field, every_s=3600, **settings):
    """One field of the first larva, at each pause."""
    tracker = tracker_on(flow, HOME, **settings)
    larvae = tracker.spawn(np.zeros(1, int), np.arange(1), 1, RELEASE_S)
    return np.array(
        [larvae[field][0] for _ in tracker.follow(flow, larvae, RELEASE_S, None, every_s)]
    )


@pytest.mark.parametrize(
    ("swim", "age_days", "above_bed_m", "up_probability", "top_mm_s"),
    [
        (north.virginica, 1, 3, 0.9, 0.5 + 2.5 * 0.5 / 13.5),
        (north.virginica, 3, 3, 0.51, 0.5 + 2.5 * 2.5 / 13.5),
        (north.virginica, 11, 3, 0.4915, 0.5 + 2.5 * 10.5 / 13.5),
        (north.virginica, 11, 0.5, 0.5, 0.5 + 2.5 * 10.5 / 13.5),
        (north.ariakensis, 2.75, 3, 0.3975, 0.5 + 2.5 * 2.25 / 13.5),
        (north.ariakensis, 9, 0.5, 0.495, 0.5 + 2.5 * 8.5 / 13.5),
        (north.ariakensis, 15, 3, 0.2, 3),
        (north.virginica, 15, 0.5, 0.5, 3),
        (north.virginica, 0.4, 3, 0.5, 0),
    ],
)
def test_norths_choices_amount_to_our_speed_and_diffusivity(
    swim, age_days, above_bed_m, up_probability, top_mm_s
):
    random = np.random.default_rng(0)
    speeds = (
        np.where(random.random(10**6) < up_probability, 1, -1) * random.random(10**6) * top_mm_s
    )
    one = larva(
        age_days=age_days, above_bed_m=above_bed_m, competent_day=14, is_competent=age_days > 14
    )
    assert swim(one) == pytest.approx(speeds.mean(), abs=0.002 * top_mm_s)
    assert one.wander_m2_s == pytest.approx((speeds / 1000).var() * 30 / 2, rel=0.005)


def test_norths_larvae_mature_and_die_at_their_own_ages(tmp_path):
    flow = write_flow(tmp_path, CHANNEL, 25)
    tracker = tracker_on(flow, HOME, behaviour="north", competent_day=14, last_day=21)
    larvae = tracker.spawn(np.zeros(20_000, int), np.arange(20_000), 1, RELEASE_S)
    competent, further = (
        larvae["competent_day"],
        larvae["lifespan_s"] / DAY - larvae["competent_day"],
    )
    moments = [competent.mean(), competent.std(), further.mean(), further.std()]
    assert moments == pytest.approx([14, 0.5, 7, 0.5], abs=0.012)
    assert larvae["lifespan_s"].max() <= tracker.settings.longest_life_days * DAY == 24 * DAY


def test_young_larvae_rise_and_outrun_the_mean_and_competent_ones_sink_and_lag(tmp_path):
    flow, distance = write_flow(tmp_path, CHANNEL, 1.4, u=0.05), 0.05 * 1.4 * DAY
    assert north.kjelland(larva(is_competent=True, above_bed_m=3)) == -3
    start, young = drift(flow, HOME, behaviour="kjelland")
    assert young["height"].mean() > 0.6
    assert (young["x"] - start["x"]).mean() > distance
    start, old = drift(flow, HOME, behaviour="kjelland", competent_day=0.4)
    assert (old["height"] * 6 < 1.5).mean() > 0.85
    assert (old["x"] - start["x"]).mean() < 0.95 * distance


@pytest.mark.parametrize(
    ("temperature", "salinity", "food", "days"),
    [(28, 17.5, 4, 20), (25, 15, 4, 24), (22, 15, 4, 29), (28, 10, 4, 29), (28, 17.5, 2, 28)],
)
def test_dekshenieks_larvae_are_competent_at_a_size(tmp_path, temperature, salinity, food, days):
    flow = write_flow(tmp_path, CHANNEL, 40, temperature=temperature, salinity=salinity)
    _, end = drift(
        flow, HOME, 3, behaviour="dekshenieks", water={"food_mg_l": food}, time_step_s=3600
    )
    assert (end["state"] == 0).all()
    assert (end["size_um"] == 330).all()
    assert end["age_s"] / DAY == pytest.approx(days, rel=0.06)


def test_dekshenieks_larvae_swim_and_sink_by_size_salt_and_mud():
    water = {"temperature": 25, "salinity": 15, "food_mg_l": 4, "step_s": 60}
    one = larva(size_um=220, memory=0.735, **water)
    assert dekshenieks.swim(one) == pytest.approx(0.735 * 0.66 - 0.265 * 2.665, abs=1e-3)
    for change, share in ((1, 0.735 + 0.0622), (-1, 0.735 - 0.0668), (9, 0.83), (-9, 0.64)):
        one = larva(size_um=220, memory=0.735, salinity_change_per_hour=60 * change, **water)
        dekshenieks.swim(one)
        assert one.memory == pytest.approx(share)
    clear, cloudy, muddy = (
        dekshenieks.growth_um_day(larva(size_um=135, tss=tss, **water)) for tss in (0, 100, 2000)
    )
    assert [clear, cloudy / clear, muddy / clear] == pytest.approx([21.65 * 0.83, 1.05, 0.375])


def test_larvae_that_never_grow_up_draw_a_warning(tmp_path):
    flow = write_flow(tmp_path, CHANNEL, 2, temperature=14, salinity=20)
    tracker = tracker_on(flow, HOME, behaviour="dekshenieks", larvae_per_reef=5)
    by_year = connectivity(tracker, flow, [RELEASE_S], 1).by_year
    assert "were not yet competent" in competence_warnings(tracker, by_year)[0]
    notes = " ".join(setup_notes([tracker]))
    assert "food is assumed to be 4 mg/L" in notes
    assert "no use for competent_day" in notes


def test_food_can_follow_chlorophyll(tmp_path):
    flow = write_flow(tmp_path, CHANNEL, 0.1, temperature=25, salinity=20)
    food = history(flow, "food_mg_l", behaviour="dekshenieks", water={"chlorophyll": 10})
    assert food == pytest.approx(1.4)


def test_a_larva_senses_the_record_that_it_is_at_across_files(tmp_path):
    flow = write_flow(tmp_path, CHANNEL, 0.5, 13, 2, salinity=lambda hours, x, y: hours)
    stages = {"stages": [{"responses": [{"when": "salinity_rising", "speed_mm_s": 0}]}]}
    sensed = history(flow, "salinity", behaviour=stages)
    assert sensed == pytest.approx(np.arange(1, 12) - 120 / 3600)  # when its last step began
    for step_s in (30, 900):
        change = history(flow, "salinity_change_per_hour", behaviour=stages, time_step_s=step_s)
        assert change[-1] == pytest.approx(1, rel=1e-3)


def test_daily_means_stand_at_noon(tmp_path):
    write_flow(tmp_path, CHANNEL, 3, 13)
    days = xr.DataArray(
        [20.0, 22, 26], {"time": np.arange("2015-06-01", "2015-06-04", dtype="M8[D]")}
    )
    daily = mesh_dataset(CHANNEL, "daily")
    write_dataset(daily.assign(temperature=days + 0 * daily["depth"]), tmp_path / "daily.nc")
    flow = Flow([tmp_path / "currents_0.nc"], [tmp_path / "daily.nc"])
    found = flow.snapshots(RELEASE_S, RELEASE_S + 3 * DAY, ["temperature"])
    assert [each.fields["temperature"][0] for each in found][::2] == [20, 20, 21, 22, 24, 26, 26]


STILL = {"vertical_diffusivity_m2_s": 0, "every_s": 3 * 3600}
LOW, HIGH = {"speed_mm_s": 5, "above_bed_m": 0.6}, {"below_surface_m": 1.5}


def test_life_stages_follow_one_another(tmp_path):
    stages = [HIGH | {"speed_mm_s": 2}, LOW | {"from_day": 0.4}]
    flow = write_flow(tmp_path, CHANNEL, 1)
    heights = 6 * history(flow, "height", behaviour={"stages": stages}, **STILL)
    assert heights == pytest.approx([4.5] * 3 + [0.6] * 4)


@pytest.mark.parametrize(
    ("when", "is_high"),
    [
        ("flood", [1, 1, 0, 0, 1, 1, 0]),
        ("ebb", [0, 0, 1, 1, 0, 0, 1]),
        ("night", [1, 0, 0, 0, 0, 0, 1]),
        (["day", "flood"], [0, 1, 0, 0, 1, 1, 0]),
        ("salinity_rising", [1, 1, 1, 1, 0, 0, 0]),
        ("salinity_falling", [0, 0, 0, 0, 1, 1, 1]),
    ],
)
def test_life_stages_respond_to_tide_light_and_salt(tmp_path, when, is_high):
    """Seen every three hours from 03:00 on a June day at 40° N, on the meridian."""
    flow = write_flow(
        tmp_path,
        CHANNEL,
        1,
        25,
        water_level=lambda hours, x, y: -0.1 * np.cos(hours * np.pi / 6),
        salinity=lambda hours, x, y: 20 - 0.2 * abs(hours - 12),
    )
    stages = {"stages": [LOW | {"responses": [HIGH | {"when": when}]}]}
    heights = history(flow, "height", behaviour=stages, water={"sun_at": (0, 40)}, **STILL)
    assert (heights > 0.5).tolist() == is_high


def test_riding_the_flood_carries_larvae_upstream(tmp_path):
    def wave(hours):
        return hours * np.pi / 6

    flow = write_flow(
        tmp_path,
        CHANNEL,
        1,
        49,
        water_level=lambda hours, x, y: -0.2 * np.cos(wave(hours)),
        u=lambda hours, x, y: 0.15 * np.sin(wave(hours)),
    )
    rider = {"speed_mm_s": 10, "above_bed_m": 0, "responses": [HIGH | {"when": "flood"}]}
    start, end = drift(flow, HOME, behaviour={"stages": [rider]})
    excursion = 0.15 * 43_200 / np.pi
    assert (end["x"] - start["x"]).mean() == pytest.approx(2 * excursion, rel=0.15)


def test_a_stage_can_be_the_competent_one_and_have_its_own_mortality(tmp_path):
    stages = [{"mortality_per_day": 2}, LOW | {"from_day": 0.5, "competent": True}]
    _, end = drift(write_flow(tmp_path, CHANNEL, 1), HOME, 4000, behaviour={"stages": stages})
    assert (end["state"] == 0).mean() == pytest.approx(np.exp(-1), abs=0.02)
    assert set(end["state"]) == {0, DIED}
    assert end["age_s"][end["state"] == 0].min() > 0.5 * DAY


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"behaviour": "kjeland"}, "Did you mean 'kjelland'"),
        ({"behaviour": {"stages": [{"speed_mm_s": 1}]}}, "has no direction"),
        ({"behaviour": {"stages": [HIGH]}}, "is needed to get there"),
        ({"behaviour": {"stages": [LOW | HIGH]}}, "no effect beside below_surface_m"),
        ({"behaviour": {"stages": [{"from_day": 1}]}}, "must begin at 0"),
        ({"behaviour": {"stages": [{}, {}]}}, "must come after day 0"),
        ({"behaviour": {"stages": [{}, {"from_day": 21}]}}, "no larva lives past"),
        (
            {"behaviour": {"stages": [{"responses": [LOW | {"when": ["day", "night"]}]}]}},
            "never hold",
        ),
        ({"behaviour": {"stages": [{"responses": [LOW | {"when": "day"}] * 2}]}}, "hides this one"),
        ({"compare": ["kjelland"]}, "two behaviours are called kjelland"),
        ({"spawning": {"A": -1}}, "must be 0 or more"),
        ({"mortality": {"salinity": {5: 1}}}, "one point would hold everywhere"),
        ({"edges": {"strand_from_day": 2}}, "no effect unless shore is strand"),
        ({"horizontal_diffusivity": 1}, "Did you mean 'horizontal_diffusivity_m2_s'"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        ParticleSettings(**settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"behaviour": "dekshenieks"}, "water.temperature: the larvae respond to temperature"),
        ({"water": {"salinity": 20}}, "water.salinity: the hydrodynamics carry this already"),
        ({"behaviour": {"stages": [{"responses": [LOW | {"when": "day"}]}]}}, "water.sun_at"),
        ({"competent_day": 1}, "last_day: larvae would die before"),
        ({"spawning": {"a": 1}}, "Did you mean 'A'"),
    ],
)
def test_what_the_water_cannot_give_is_refused_beforehand(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        tracker_on(write_flow(tmp_path, CHANNEL, 1, salinity=20), HOME, **settings)
