"""Each formula of the water, against a published value or one worked out by hand."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from spatfall.core.sources import imported_sources, source_of
from spatfall.core.sun import sin_solar_elevation
from spatfall.core.times import to_seconds
from spatfall.hydro.physics import (
    advection,
    coriolis,
    friction,
    heat,
    oxygen,
    pressure,
    rain,
    sediment,
    viscosity,
    wind,
)
from spatfall.hydro.physics.density import density


def test_the_physics_imports_only_the_core():
    files = source_of("spatfall.hydro.physics").parent.glob("[!_]*.py")
    imported = imported_sources(f"spatfall.hydro.physics.{path.stem}" for path in files)
    assert "spatfall.hydro.physics.wind" in imported
    assert all(name.startswith(("spatfall.core", "spatfall.hydro.physics")) for name in imported)


@pytest.mark.parametrize(("salinity", "celsius", "unesco"), [(0, 5, 999.97), (35, 25, 1023.34)])
def test_density(salinity, celsius, unesco):
    assert density(float(salinity), float(celsius)) == approx(unesco, abs=0.2)


def test_water_accelerates_down_a_slope():
    assert pressure.barotropic_head(5.25, 5.0) == 0.25
    assert pressure.pressure_gradient(1e-5, 100.0) == approx(-0.00981)


def test_sea_water_10_m_deep_pushes_like_12_cm_more_of_fresh():
    assert pressure.baroclinic_head(10.0, 0.024) == approx(0.12)


def test_the_coriolis_force_turns_a_current_to_the_right_in_the_north():
    f = coriolis.coriolis_parameter(np.array([45, 0, -30]))
    assert f == approx([1.0313e-4, 0, -7.2921e-5], rel=1e-4)
    assert coriolis.coriolis_force(1e-4, 1.0, 2.0, 10.0) == approx((0.002, -0.001))


def test_friction_balances_the_slope_at_mannings_speed():
    depth, slope, n = 8.0, 1e-4, 0.02
    speed = depth ** (2 / 3) * slope**0.5 / n
    drag = friction.manning_roughness(n) * friction.manning_depth_factor(depth)
    damping = friction.friction_damping(drag, speed, 1 / depth, 10.0)
    change = friction.bed_friction(damping, 0.6 * speed, -0.8 * speed)
    assert change == approx((-0.6 * 98.1 * slope, 0.8 * 98.1 * slope))


def test_the_hybrid_law_is_constant_when_deep_and_mannings_when_shallow():
    factors = friction.hybrid_depth_factor(np.array([20, 1, 0.125]), 1, 10, 1 / 3)
    assert factors == approx([1, 2 ** (1 / 30), 2])


def test_the_stress_on_the_bed_at_half_a_metre_a_second():
    assert friction.bed_shear_stress(0.002, 0.25) == approx(0.5075)


@pytest.mark.parametrize(("law", "drag"), [("hsu", 1.614), ("garratt", 1.42), ("teeter", 1.871)])
def test_wind_drag_at_10_m_s(law, drag):
    assert 1000 * wind.wind_drag(law, 10.0) == approx(drag, abs=1e-3)


def test_an_unknown_law_of_wind_drag_is_not_taken_for_another():
    with pytest.raises(ValueError, match="wu"):
        wind.wind_drag("wu", 10.0)


@pytest.mark.parametrize(("depth", "taper"), [(10.0, 1), (2.0, 1), (0.4, 0.64)])
def test_wind_stress_follows_teeters_law_at_any_depth(depth, taper):
    drag = wind.wind_drag("teeter", 10.0)
    stress = wind.deep_water_stress(drag, 10.0, scale=0.5)
    shallowness = wind.teeter_shallowness(depth) * wind.shallowness_weight(drag)
    teeters = 1.2 * (0.4 / (16.11 - 0.5 * np.log(depth) - 2.48 * np.log(10))) ** 2 * 10**2
    change = 60 * taper * 0.5 * teeters / (1015 * depth)
    found = wind.wind_stress(stress, -stress, shallowness, depth, 1 / depth, 60.0)
    assert found == approx((change, -change))


def test_only_inflow_advects_momentum():
    assert [advection.upwind_advection(inflow) for inflow in (0.06, -0.06)] == [0.06, 0]


def test_smagorinskys_viscosity_in_pure_shear_and_pure_strain():
    assert viscosity.strain_rate(0.0, 0.0, -0.01) == approx(0.01)
    assert viscosity.strain_rate(0.01, -0.01, 0.0) == approx(0.02)
    assert viscosity.smagorinsky_viscosity(0.2**2, 2500.0, 0.02) == approx(2)


def test_eddies_add_to_viscosity_and_diffusivity():
    assert viscosity.viscous_exchange(0.5, 1.5, 0.001) == approx(0.002)
    assert viscosity.diffusivity(10.0, 1.5, 0.5) == approx(13)


def test_rain_dilutes_and_evaporation_leaves_a_film():
    assert rain.depth_after_rain(2.0, 0.5, 0.05) == 2.5
    assert rain.dilution(2.0, 2.5) == 0.8
    assert [rain.depth_after_rain(depth, -0.1, 0.05) for depth in (0.08, 0.02)] == [0.05, 0.02]


def test_mud_erodes_above_one_stress_and_settles_below_another():
    stresses = (0.0, 0.05, 0.2)
    assert [sediment.erosion(0.01, pa, 1 / 0.1, 100.0) for pa in stresses] == approx([0, 0, 1])
    cleared = [sediment.deposition(1e-4, pa, 1 / 0.1, 100.0) for pa in stresses]
    assert cleared == approx([0.01, 0.005, 0])


def test_oxygen_saturation():
    """The customary table for fresh water, and Garcia and Gordon's check value in mL/L."""
    assert oxygen.oxygen_saturation(np.array([0, 20]), 0) == approx([14.62, 9.09], abs=0.005)
    assert oxygen.oxygen_saturation(10.0, 35) / 1.429 == approx(6.315, abs=0.001)
    assert oxygen.salting_out_factor(0.3) == approx(np.exp(-0.3), rel=5e-4)


def test_aeration_by_wind_and_current():
    assert oxygen.wind_transfer_m_s(10.0) * 360_000 == approx(25.1)  # cm/h
    assert oxygen.schmidt_factor(20.0) == approx(np.sqrt(660 / 568), rel=1e-3)
    per_day = oxygen.aeration(oxygen.current_transfer_m_s(0.5, 2.0), 2.0, 0.75, 86_400.0) / 2
    assert per_day == approx(1.5 * 3.93 * 0.5**0.5 / 2**1.5, rel=1e-3)  # O'Connor and Dobbins


def test_the_beds_demand_grows_with_warmth_and_halves_at_its_half_saturation():
    factor = oxygen.demand_factor(30.0, 1.065)
    assert factor == approx(1.877, abs=1e-3)
    used_g_m2 = 2.0 * oxygen.sediment_oxygen_demand(1e-5, factor, 2.0, 2.0, 1e5)
    assert used_g_m2 == approx(factor / 2)


def test_vapour_pressure_and_freezing_point():
    assert heat.vapour_pressure_mm_hg(np.array([0, 20])) == approx([4.58, 17.54], abs=0.02)
    assert heat.freezing_point(35.0) == approx(-1.92, abs=0.04)


def test_each_part_of_the_heat_budget():
    """Water at 20 °C, under air at 15 °C with 9 mm Hg of vapour, half cloudy, in 5 m/s."""
    assert heat.short_wave(np.array([1, -0.2]), 0.5) == approx([866.9, 0], abs=0.1)
    assert heat.long_wave(20, 15, 9, 0.5) == approx(-94.5, abs=0.1)
    assert heat.evaporation_and_conduction(20, 15, 9, 5) == approx(-180.1, abs=0.2)
    net = heat.net_heat_flux(20, 15, 9, 5, 0.5, 500, albedo=0.06, evaporation_scale=0.5)
    assert net == approx(470 - 94.5 - 90.05, abs=0.2)
    assert heat.equilibrium_heat_flux(20, 15, 30) == -150


def test_the_suns_height():
    """At Greenwich: noon at the solstice, and a sunrise in November."""
    moments = [datetime(2020, 6, 20, 12, 2), datetime(2020, 11, 3, 6, 57)]
    heights = sin_solar_elevation(np.array([to_seconds(each) for each in moments]), 0, 51.48)
    np.testing.assert_allclose(
        np.degrees(np.arcsin(heights)), [90 - 51.48 + 23.44, -0.83], atol=0.3
    )
    assert (
        sin_solar_elevation(np.array([to_seconds(datetime(2020, 3, 20, 18, 7))]), -90, 0) > 0.9999
    )
