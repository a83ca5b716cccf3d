"""The solver against exact solutions, on coarser meshes than `make validate` uses."""

import numpy as np
import pytest

from spatfall.core.errors import RunError
from validation import theory
from validation.basins import by_node, rectangle, river, simulate, tide
from validation.theory import bumpy_beach

G = 9.81


def test_a_lake_over_a_partly_dry_bed_stays_at_rest():
    assert theory.lake_at_rest() < 1e-12


def test_a_tide_in_a_closed_channel_converges_at_second_order():
    coarse, fine = theory.closed_channel(5, 1800).rms, theory.closed_channel(20, 450).rms
    assert fine < min(2e-4, coarse / 4**1.8)


def test_thackers_bowl():
    coarse, fine = theory.thacker(30, 30, 1).rms, theory.thacker(60, 15, 1).rms
    assert fine < min(0.02, 0.7 * coarse)


def test_macdonalds_channel():
    assert theory.macdonald(50, 20).rms < 0.002


def test_wind_piles_water_up_downwind():
    assert theory.wind_set_up().rms < 1e-4


def test_salt_falls_off_exponentially_against_a_river():
    _, computed, exact = theory.salt_profile()
    np.testing.assert_allclose(computed, exact, atol=0.15)


@pytest.mark.parametrize("step_s", [120, 1200])
def test_through_drying_budgets_close_and_values_keep_their_bounds(step_s):
    dried_share, *errors = theory.drying(step_s)
    assert dried_share > 0.1
    assert max(errors) < 1e-12


@pytest.mark.parametrize("step_s", [60, 900])
def test_a_river_follows_manning_and_leans_with_the_earth_at_any_step(step_s):
    mesh = rectangle(20_000, 1000, (40, 4), lambda x, y: 3 - x * 1e-5, "w")
    speed = 3 ** (2 / 3) * np.sqrt(1e-5) / 0.025
    run = simulate(
        mesh, 3, time_step_s=step_s, friction={"manning_n": 0.025}, latitude_deg=40,
        open_boundary=tide(0), rivers=[river(20_000, y, speed * 1000) for y in (250, 500, 750)],
    )  # fmt: skip
    reach = (mesh.x > 5000) & (mesh.x < 15_000)
    plane = np.c_[mesh.x, mesh.y, np.ones(len(mesh.x))][reach]
    along, across, _ = np.linalg.lstsq(plane, run.daily["water_level"][-1, reach])[0]
    assert run.daily["u"][-1, reach].mean() == pytest.approx(-speed, rel=0.01)
    assert along == pytest.approx(1e-5, rel=0.02)
    assert across == pytest.approx(2 * 7.2921e-5 * np.sin(np.radians(40)) * speed / G, rel=0.05)


@pytest.mark.parametrize(("depth", "froude"), [(5, 0.1), (5, 0.5), (1, 0.3)])
def test_fast_flow_on_small_cells_is_steady_at_the_default_step(depth, froude):
    speed = froude * np.sqrt(G * depth)
    slope = (speed * 0.02 / depth ** (2 / 3)) ** 2
    mesh = rectangle(4000, 100, (80, 2), lambda x, y: depth - slope * (4000 - x), "e", jitter=0)
    rivers = [river(0, y, speed * depth * width) for y, width in ((0, 25), (50, 50), (100, 25))]
    with by_node(depth - mesh.depth) as start:
        run = simulate(
            mesh, 2, open_boundary=tide(0), initial={"water_level_m": start}, rivers=rivers
        )
    assert abs(run.currents["water_level"][-6:] + mesh.depth - depth).max() < 0.002 * depth


def test_a_closed_partly_dry_basin_gains_just_what_a_river_brings():
    mesh = rectangle(4000, 1000, (20, 5), bumpy_beach)
    run = simulate(mesh, 0.5, rivers=[river(4000, 500, 20)])
    volume = (run.currents["water_level"] + mesh.depth).values @ mesh.node_areas
    np.testing.assert_allclose(volume - volume[0], 20 * 3600 * np.arange(13), atol=100)


def test_wide_flats_survive_the_default_step_and_their_late_flooding_is_measured():
    mesh = rectangle(4000, 500, (80, 10), bumpy_beach, "w")
    short, long = (simulate(mesh, 2, time_step_s=s, open_boundary=tide(2)) for s in (60, 600))
    assert short.flood_lag_m < 0.02 < 0.05 < long.flood_lag_m
    assert long.currents["water_level"].max() < 2.3
    assert long.budgets["water"].error < 1e-12


def test_a_run_that_blows_up_stops_at_once_and_says_where_and_when():
    mesh = rectangle(1000, 100, (20, 2), 3, "w")
    with pytest.raises(
        RunError, match=r"at 2015-06-01 00:10, near node \d+ \(x 9?\d+, .*time_step_s"
    ):
        simulate(mesh, 30, open_boundary=tide(0), rivers=[river(1000, 50, 100_000)])
