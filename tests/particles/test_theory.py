"""The tracker against theory, on made-up flows."""

import numpy as np
import pytest
import shapely

from spatfall.particles.tracker import water_column
from validation import larval_theory
from validation.basins import by_node, rectangle
from validation.drifts import drift, write_flow


@pytest.mark.parametrize("case", larval_theory.CASES)
def test_theory(case, tmp_path):
    assert not [str(figure) for figure in case(tmp_path) if not figure.is_met]


def test_the_current_is_linear_in_time_across_uneven_steps_and_files(tmp_path):
    mesh = rectangle(9000, 400, (30, 2), 5)
    flow = write_flow(tmp_path, mesh, 0.25, 8, 3, u=lambda hours, x, y: 0.1 * hours)
    start, end = drift(flow, [shapely.box(0, 0, 99, 400)], time_step_s=700)
    assert end["x"] - start["x"] == pytest.approx(0.3 * 21_600)


def test_the_diffusivity_may_be_0_in_places(tmp_path):
    mesh = rectangle(1000, 300, (10, 3), 4, jitter=0)
    with by_node(np.maximum(mesh.x - 500, 0) / 100) as diffusivity:
        flow, home = write_flow(tmp_path, mesh, 0.2), [shapely.box(0, 0, 1000, 300)]
        start, end = drift(flow, home, horizontal_diffusivity_m2_s=diffusivity)
    assert ((end["x"] == start["x"]) == (start["x"] < 500)).all()


@pytest.mark.parametrize("dt", [30.0, 600.0])
def test_a_mixed_column_stays_mixed_at_any_step(dt):
    random = np.random.default_rng(0)
    heights = random.random(40_000)
    for _ in range(10):
        cosines = np.cos(np.pi * random.random(len(heights)))
        heights = [
            water_column.turbulent_walk(h, 3.0, 0.01, dt, c)
            for h, c in zip(heights, cosines, strict=True)
        ]
    np.testing.assert_allclose(np.histogram(heights, 10, (0, 1))[0] / 4000, 1, atol=0.05)


def test_the_turbulent_walk_has_vissers_drift_and_variance():
    depth, u_star, dt, z = 5.0, 0.01, 1.0, 1.0
    cosines = np.cos(np.pi * (np.arange(500) + 0.5) / 500)
    moves = (
        depth
        * np.array([water_column.turbulent_walk(z / depth, depth, u_star, dt, c) for c in cosines])
        - z
    )
    assert moves.mean() == pytest.approx(0.41 * u_star * (1 - 2 * z / depth) * dt, rel=0.01)
    assert moves.var() == pytest.approx(2 * 0.41 * u_star * z * (1 - z / depth) * dt, rel=0.01)


def test_the_log_profile_averages_to_the_depth_mean():
    heights, mean = (np.arange(4000) + 0.5) / 4000, water_column.log_profile_mean(4.0)
    assert np.mean([water_column.current_ratio(h, 4.0, mean) for h in heights]) == pytest.approx(
        1, 1e-3
    )


def test_our_logarithm_is_the_librarys():
    for value in np.geomspace(1e-3, 1e8, 999):
        assert water_column.fast_log(value) == pytest.approx(np.log(value), abs=2e-9)


@pytest.mark.parametrize("goal", ["above_bed_m", "below_surface_m"])
@pytest.mark.parametrize("mixing", [None, 0, 1e-2])
def test_larvae_stay_within_5_cm_of_water(tmp_path, goal, mixing):
    flow = write_flow(tmp_path, rectangle(9000, 400, (9, 1), 0.051), 0.1, u=0.2)
    swimming = {"stages": [{"speed_mm_s": 5, goal: 0}]}
    _, end = drift(
        flow, [shapely.box(0, 0, 99, 99)], behaviour=swimming, vertical_diffusivity_m2_s=mixing
    )
    assert ((end["height"] >= 0) & (end["height"] <= 1)).all()
    if mixing == 0:
        assert end["height"] == pytest.approx(float(goal == "below_surface_m"))


def test_larvae_that_sink_faster_than_eddies_lift_rest_on_the_bed(tmp_path):
    flow = write_flow(tmp_path, rectangle(9000, 400, (9, 1), 2), 0.5, u=0.1)
    start, end = drift(flow, [shapely.box(0, 0, 99, 99)], behaviour=larval_theory.sinking(10))
    assert (end["x"] - start["x"]).mean() < 0.02 * 0.1 * 43_200
