"""The model's rates and water, laid out for the kernels."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths import stepping
from spatfall.population.lengths.classes import size_classes
from spatfall.population.lengths.responses import Responses, tabulate
from spatfall.population.lengths.state import Biology, oyster_rows
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.model import DailyWater

_SPIN_UP_YEARS = 5


def biology_of(settings: CommonSettings, water: DailyWater) -> Biology:
    """Tabulate the settings' rates, and find the burden of Dermo that this water usually leaves."""
    rates, reef_count = settings.model_settings, water["salinity"].shape[1]
    classes, curves = size_classes(rates, settings.shell), tabulate(rates)
    burden = _usual_burden(curves, water)
    return Biology(
        rates, classes, curves, _for_kernels(water), burden, oyster_rows(classes, reef_count)
    )


def average_year(water: DailyWater, *names: str) -> dict[str, Floats]:
    """Return some variables' means over the years, each as (day of the year, reef)."""
    return {
        name: water[name].reshape(-1, YEAR_DAYS, water[name].shape[1]).mean(0) for name in names
    }


def _for_kernels(water: DailyWater) -> stepping.Water:
    return stepping.Water(
        *(
            np.require(water.get(name, np.empty((0, 0))), float, ["C", "W"])
            for name in stepping.Water._fields
        )
    )


def _usual_burden(curves: Responses, water: DailyWater) -> Floats:
    usual = _for_kernels(average_year(water, "temperature", "salinity"))
    burden = np.zeros(usual.salinity.shape[1])
    sums = np.empty((len(burden), stepping.SUM_COUNT))
    for _ in range(_SPIN_UP_YEARS):
        stepping.sum_days(curves, usual, 0, YEAR_DAYS, burden, sums)
    return burden
