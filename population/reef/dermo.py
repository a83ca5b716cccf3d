"""Deaths from Dermo, which follow warm and salty water."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.reef.settings import Dermo
from spatfall.population.reef.years import YEAR_DAYS


def dermo_deaths_per_day(dermo: Dermo, salinity: Floats, temperature: Floats) -> Floats:
    """An instantaneous rate, by day and reef. The year before the first is taken to be like it."""
    rate = (
        dermo.deaths_per_day
        * np.interp(salinity, dermo.by_salinity.at, dermo.by_salinity.values)
        * np.interp(temperature, dermo.by_temperature.at, dermo.by_temperature.values)
    )
    return np.concatenate([rate[YEAR_DAYS - dermo.lag_days : YEAR_DAYS], rate])[: len(rate)]
