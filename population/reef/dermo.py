"""Mortality from Dermo (Perkinsus marinus), which follows warm and salty water."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.reef.settings import Dermo
from spatfall.population.reef.years import YEAR_DAYS


def dermo_deaths_per_day(dermo: Dermo, salinity: Floats, temperature: Floats) -> Floats:
    """Return the instantaneous mortality rate, (day, reef), lagged behind the water.

    The year before the first is taken to be like the first.
    """
    rate = (
        dermo.deaths_per_day
        * np.interp(salinity, dermo.by_salinity.at, dermo.by_salinity.values)
        * np.interp(temperature, dermo.by_temperature.at, dermo.by_temperature.values)
    )
    return np.concatenate([rate[YEAR_DAYS - dermo.lag_days : YEAR_DAYS], rate])[: len(rate)]
