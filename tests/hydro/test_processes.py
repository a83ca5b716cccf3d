"""Each process alone in a run, against its formula or a published value."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from spatfall.core.sun import sin_solar_elevation
from spatfall.core.times import to_seconds
from spatfall.hydro.physics.density import density
from spatfall.hydro.physics.heat import short_wave
from spatfall.hydro.physics.oxygen import oxygen_saturation
from spatfall.hydro.solver.depth_averaged.links import mixing_links
from validation.basins import START, by_node, rectangle, river, simulate, simulation, tide

G, DAY = 9.81, 86_400
POND = rectangle(500, 500, (2, 2), 2)
WEATHER = {
    "wind": {"speed_m_s": 5, "from_deg": 0, "stress_scale": 0},
    "latitude_deg": 38,
}


def last(run, name):
    return run.stations[name].values[-1, 0]


def in_pond(days, **settings):
    run = simulate(POND, days, output={"stations": {"positions": {"A": (250, 250)}}}, **settings)
    assert max(budget.error for budget in run.budgets.values()) < 1e-12
    return run


@pytest.mark.parametrize("is_on", [True, False])
def test_fresh_water_stands_higher_than_salt(is_on):
    mesh = rectangle(10_000, 500, (20, 2), 10, jitter=0)
    with by_node(30 * mesh.x / 10_000) as salt:
        run = simulate(
            mesh, 3, initial={"salinity": salt}, dispersion_m2_s=0, density_gradients=is_on
        )
    slope = np.polyfit(mesh.x, run.daily["water_level"][-1], 1)[0]
    heavier = (density(30.0, 15.0) - density(0.0, 15.0)) / 1015
    assert slope * 10_000 == pytest.approx(-10 / 2 * heavier * is_on, abs=0.003)


def test_smagorinskys_viscosity_in_a_uniform_shear():
    model = simulation(rectangle(800, 800, (8, 8), 5, jitter=0), 1, smagorinsky=0.2).model
    solver, start, centres = (
        model.solver(to_seconds(START)),
        to_seconds(START),
        model.solver_mesh.centres,
    )
    solver.water.u[:] = 1e-3 * centres[:, 1]
    assert all(solver.advance(model.step_forcing(start, 1, start)))
    inside = (model.solver_mesh.neighbours >= 0).all(axis=1)
    assert solver.water.eddy_viscosity[inside].mean() == pytest.approx(
        0.2**2 * 5000 * 1e-3, rel=0.15
    )


def test_eddies_mix_what_the_water_carries():
    mesh, spread = rectangle(4000, 400, (40, 8), lambda x, y: 1 + y / 50, "w"), []
    for schmidt_number in (1e6, 0.002):
        with by_node(mesh.y / 40) as dye:
            run = simulate(
                mesh, 1, open_boundary=tide(0.5, salinity=5), initial={"salinity": dye},
                dispersion_m2_s=0, density_gradients=False, schmidt_number=schmidt_number,
            )  # fmt: skip
        spread.append(run.daily["salinity"].values[0, mesh.x > 2000].std())
    assert spread[1] < 0.8 * spread[0]


def test_mixing_links_are_positive_and_exact_on_obtuse_triangles():
    mesh = rectangle(3000, 300, (10, 10), 1, jitter=0.3)
    links = mixing_links(mesh)
    assert mesh.least_angles_deg.min() < 3
    assert links.weight.min() >= 0
    assert links.weight @ np.diff(mesh.x[links.ends])[:, 0] ** 2 == pytest.approx(9e5, rel=0.05)


def test_friction_and_dispersion_by_region():
    mesh = rectangle(10_000, 200, (100, 2), 5, "w", jitter=0)
    inland = [[5000, -1], [11_000, -1], [11_000, 300], [5000, 300]]
    run = simulate(
        mesh, 20, time_step_s=1800, density_gradients=False, initial={"salinity": 0},
        friction={"manning_n": {"value": 0.1, "regions": [{"polygon": inland, "value": 0.2}]}},
        dispersion_m2_s={"value": 400, "regions": [{"polygon": inland, "value": 100}]},
        open_boundary=tide(0, salinity=30), rivers=[river(10_000, 100, 50)],
    )  # fmt: skip
    for reach, n, dispersion in (((1000, 4000), 0.1, 400), ((6000, 9000), 0.2, 100)):
        day, nodes = run.daily.isel(time=-1), (mesh.x > reach[0]) & (mesh.x < reach[1])
        rise = np.polyfit(mesh.x[nodes], day["water_level"][nodes], 1)[0]
        fall = np.polyfit(mesh.x[nodes], np.log(day["salinity"][nodes]), 1)[0]
        assert rise == pytest.approx((n * 0.05) ** 2 / 5 ** (4 / 3), rel=0.06)
        assert fall == pytest.approx(-0.05 / dispersion, rel=0.06)


@pytest.mark.parametrize(("rain", "evaporation"), [(60, 10), (0, 40)])
def test_rain_dilutes_and_evaporation_concentrates(rain, evaporation):
    water = {"salinity": 20, "temperature": 10}
    run = in_pond(4, initial=water, rain_mm_day=rain, evaporation_mm_day=evaporation)
    rise = 4 * (rain - evaporation) / 1000
    assert last(run, "water_level") == pytest.approx(rise)
    assert last(run, "salinity") == pytest.approx(20 * 2 / (2 + rise))
    assert last(run, "temperature") == 10


def test_evaporation_leaves_a_film():
    run = simulate(rectangle(500, 500, (2, 2), 0.1), 5, evaporation_mm_day=40)
    np.testing.assert_allclose(run.currents["water_level"][-1], -0.05, atol=1e-4)


def test_the_surface_draws_temperature_to_equilibrium():
    relaxation = {"equilibrium_temperature": 20, "coefficient_w_m2_k": 41}
    run = in_pond(4, heat_exchange=relaxation, initial={"temperature": 10})
    assert last(run, "temperature") == pytest.approx(20 - 10 * np.exp(-2e-5 * DAY), abs=0.03)


@pytest.mark.parametrize("moisture", [{"dew_point": 15}, {"relative_humidity": 53.8}])
def test_the_heat_budget_follows_its_equation(moisture):
    def warming(seconds, water):
        light = short_wave(sin_solar_elevation(to_seconds(START) + seconds, 0, 38), 0.3)
        e_water, e_air = 10 ** (7.5 * water / (water + 237.3) + 0.6609), 12.79
        loss = (9.2 + 0.46 * 4**2) * (e_water - e_air + 0.47 * (water - 25))
        clearness = (0.39 - 0.05 * np.sqrt(17.05)) * (1 - 0.6823 * 0.09)
        loss += 0.97 * 5.67e-8 * 298.15**3 * (298.15 * clearness + 4 * (water - 25))
        return (0.94 * light - loss) / (4.1e6 * 2)

    budget = {"air_temperature": 25, "cloud_cover": 0.3, **moisture}
    run = in_pond(3, heat_exchange=budget, initial={"temperature": 12}, **WEATHER)
    hours = 3600 * np.arange(73)
    exact = solve_ivp(warming, hours[[0, -1]], [12], t_eval=hours, max_step=600).y[0]
    assert exact[-1] > 20
    np.testing.assert_allclose(run.stations["temperature"][:, 0], exact, atol=0.06)


def test_water_cools_no_further_than_freezing():
    budget = {"air_temperature": -20, "dew_point": -25, "sunlight_w_m2": 0}
    run = in_pond(3, heat_exchange=budget, initial={"temperature": 2, "salinity": 20}, **WEATHER)
    assert last(run, "temperature") == pytest.approx(-1.08)


def test_mud_settles_in_still_water():
    run = in_pond(1, time_step_s=60, initial={"tss": 100}, sediment={"settling_mm_s": 0.04})
    assert last(run, "tss") == pytest.approx(100 * np.exp(-4e-5 * DAY / 2), rel=0.005)


@pytest.mark.parametrize(("bed_g_m2", "share"), [(1e6, 1), (0, 0)])
def test_a_current_erodes_what_the_bed_holds(bed_g_m2, share):
    mesh = rectangle(40_000, 200, (40, 2), lambda x, y: 2 - x * 2.548e-5, "w", jitter=0)
    mud = {"settling_mm_s": 0.5, "erosion_g_m2_s": 0.02, "bed_g_m2": bed_g_m2}
    with by_node(2 - mesh.depth) as level:
        run = simulate(
            mesh, 4, friction={"drag_coefficient": 0.002}, open_boundary=tide(0, tss=0),
            initial={"tss": 0, "water_level_m": level}, sediment=mud,
            rivers=[river(40_000, 100, 200)],
        )  # fmt: skip
    balance = 0.02 * (1015 * 0.002 * 0.5**2 / 0.1 - 1) / 5e-4
    middle = run.daily["tss"].values[-1, (mesh.x > 10_000) & (mesh.x < 20_000)]
    np.testing.assert_allclose(middle, share * balance, rtol=0.02)
    assert run.budgets["tss"].error < 1e-10


def test_oxygen_rises_to_saturation_at_the_winds_pace():
    water = {"salinity": 15, "temperature": 25, "oxygen": 2}
    run = in_pond(20, initial=water, oxygen={"bed_demand_g_m2_day": 0}, **WEATHER)
    transfer_m_day = 0.251 * 25 * np.sqrt(660 / 445.1) * 0.24
    assert oxygen_saturation(25.0, 15) == pytest.approx(7.588, abs=0.002)
    assert last(run, "oxygen") == pytest.approx(7.588, abs=0.01)
    after_a_day = 7.588 - 5.588 * np.exp(-transfer_m_day / 2)
    assert run.stations["oxygen"][24, 0].item() == pytest.approx(after_a_day, abs=0.02)


def test_the_bed_uses_oxygen_but_never_more_than_there_is():
    water = {"salinity": 15, "temperature": 30, "oxygen": 6}
    oxygen = in_pond(20, initial=water, oxygen={"bed_demand_g_m2_day": 2}).stations["oxygen"][:, 0]
    used = 6 - oxygen[48] + np.log(6 / oxygen[48])
    assert used.item() == pytest.approx(2 * 1.065**10 * 2 / 2, rel=0.01)
    assert 0 <= oxygen[-1] < 1e-6


def test_rivers_come_fresh_clear_and_saturated():
    mesh, water = rectangle(2000, 200, (10, 2), 2, "w"), {"salinity": 9, "tss": 9, "oxygen": 1}
    run = simulate(
        mesh, 2, initial=water | {"temperature": 5}, dispersion_m2_s=0,
        open_boundary=tide(0, temperature=5, **water), oxygen={"bed_demand_g_m2_day": 0},
        rivers=[river(2000, 100, 4, temperature=20, drainage_km2=50, gauge_drainage_km2=10)],
    )  # fmt: skip
    middle = run.daily.isel(time=-1, node=16)
    found = [middle[name].item() for name in ("u", "salinity", "temperature", "tss", "oxygen")]
    assert found == pytest.approx([-0.05, 0, 20, 0, 9.09], abs=0.02)
