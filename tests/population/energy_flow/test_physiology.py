"""Each formula against values worked by hand from the paper."""

import pytest

from spatfall.population.energy_flow import physiology
from spatfall.population.energy_flow.settings import EnergyFlowSettings
from spatfall.population.energy_flow.state import make_parameters

PAPER = make_parameters(EnergyFlowSettings())


def test_filtration_of_a_one_gram_oyster():
    # K = 4.667, so 4.388 * 17.22 / 2.95.
    assert physiology.filtration_ml_per_min(1.0, 20.0, PAPER.filtration) == pytest.approx(
        25.61, 1e-3
    )
    assert physiology.filtration_ml_per_min(1.0, -1.5, PAPER.filtration) == 0


@pytest.mark.parametrize(("salinity", "share"), [(0, 0), (3.5, 0), (5.5, 0.5), (7.5, 1), (30, 1)])
def test_fresh_water_stops_filtering(salinity, share):
    assert physiology.salinity_factor(float(salinity), PAPER.filtration) == pytest.approx(share)


@pytest.mark.parametrize(("percent", "share"), [(-20, 1), (0, 1), (57, 0.43), (100, 0), (110, 0)])
def test_turbidity_inverts_equation_7(percent, share):
    load_mg_l = 1000 * 4.17e-4 * 10 ** (0.0418 * percent)
    assert physiology.turbidity_factor(load_mg_l, PAPER.filtration) == pytest.approx(
        share, abs=1e-9
    )


@pytest.mark.parametrize(
    ("flow", "half_way", "most"), [("low_flow", 6.509e6, 0.57), ("high_flow", 4.216e6, 0.31)]
)
def test_crowding_is_logistic(flow, half_way, most):
    crowding = make_parameters(EnergyFlowSettings(crowding=flow)).crowding
    losses = [physiology.crowding_loss(each, crowding) for each in (0.0, half_way, 1e12)]
    assert losses == pytest.approx([0.001, most / 2, most], 1e-3)


def test_crowding_can_be_left_out():
    assert (
        physiology.crowding_loss(1e9, make_parameters(EnergyFlowSettings(crowding="none")).crowding)
        == 0
    )


def test_respiration_of_a_whole_oyster():
    assert physiology.respiration_ul_per_h(16.0, 20.0, PAPER.respiration) == pytest.approx(
        321.7 * 8
    )


@pytest.mark.parametrize(
    ("salinity", "temperature", "factor"),
    [(24, 30, 1), (15, 30, 1), (10, 10, 2.169), (2, 30, 4.069), (12.5, 20, 2.077)],
)
def test_fresh_water_raises_respiration(salinity, temperature, factor):
    found = physiology.freshness_factor(float(salinity), float(temperature), PAPER.respiration)
    assert found == pytest.approx(factor)


@pytest.mark.parametrize(
    ("temperature", "month", "share"), [(25, 6, 0.621), (25, 7, 0.366), (10, 1, 0), (35, 6, 1)]
)
def test_gonad_takes_more_in_spring(temperature, month, share):
    found = physiology.gonad_share(float(temperature), month, PAPER.reproduction)
    assert found == pytest.approx(share)


def test_larger_oysters_are_more_often_female():
    assert physiology.female_share(20.0, PAPER.reproduction) == 0
    assert physiology.female_share(1.62 / 0.021, PAPER.reproduction) == pytest.approx(0.5)


def test_a_gram_of_eggs():
    assert physiology.eggs(6133.0, PAPER.reproduction) == pytest.approx(1 / 13e-9)


def test_classes_1_to_3_are_juvenile():
    assert PAPER.first_adult == 3
