"""The model's rates and water, laid out for the kernels."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths import daily
from spatfall.population.lengths.classes import size_classes
from spatfall.population.lengths.responses import Responses, tabulate
from spatfall.population.lengths.state import Biology, oyster_rows
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.model import DailyWater
from spatfall.population.reef.years import at_every_reef, without_repeats

_SPIN_UP_YEARS = 5


def biology_of(settings: CommonSettings, water: DailyWater) -> Biology:
    """Tabulate the settings' rates, and find the burden of Dermo that this water usually leaves."""
    rates, reef_count = settings.model_settings, water["salinity"].shape[1]
    classes, curves = size_classes(rates, settings.shell), tabulate(rates)
    burden = _usual_burden(curves, water)
    rows = oyster_rows(classes, reef_count)
    return Biology(rates, classes, curves, _for_kernels(water), burden, rows, {})


def average_year(water: DailyWater, *names: str) -> dict[str, Floats]:
    """Return some variables' means over the years, each as (day of the year, reef)."""
    means = {}
    for name in names:
        values = without_repeats(water[name], axis=1)
        mean = values.reshape(-1, YEAR_DAYS, values.shape[1]).mean(axis=0)
        means[name] = at_every_reef(mean, water[name].shape[1])
    return means


def _for_kernels(water: DailyWater) -> daily.Water:
    given = (water.get(name, np.empty((0, 0))) for name in daily.Water._fields)
    return daily.Water(
        *(np.require(without_repeats(each, axis=1), float, ["C", "W"]) for each in given)
    )


def _usual_burden(curves: Responses, water: DailyWater) -> Floats:
    usual = _for_kernels(average_year(water, "temperature", "salinity"))
    burden = np.zeros(water["salinity"].shape[1])
    sums = np.empty((len(burden), daily.SUM_COUNT))
    for _ in range(_SPIN_UP_YEARS):
        daily.sum_days(curves, usual, 0, YEAR_DAYS, burden, sums)
    return burden
