"""Growth and the spawning temperature, fitted to south Florida's cages and shell strings.

The Florida Fish and Wildlife Conservation Commission puts 30 oysters in a cage for a month, and
gives their mean height before, and the survivors' after. Half are lost, the small ones first, so
the mean rises without any growth. That rise is fitted beside the growth, as the breeder's
selection differential: a constant times the intensity of selection at the cage's survival.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize_scalar
from scipy.stats import norm

from spatfall.core.arrays import Floats
from spatfall.population.lengths import responses
from spatfall.population.lengths.settings import CLASS_MM, LengthsSettings
from spatfall.population.reef.calendar import YEAR_DAYS

LITERATURE = LengthsSettings()
GROWTH_LOG_SD = {
    "growth_per_year": 1.0,
    "growth_optimum_c": 0.15,
    "growth_range_c": 0.4,
    "growth_salinity": 0.3,
}
"""The settings that are fitted to the cages, each with the width of its lognormal prior about the
literature's value. These widths are assumed."""
SITE_OF_CAGES = {"CR0231": "CR-E", "CR0232": "CR-W", "LX0243": "LX-N", "SL0255": "SL-C"}
"""The shell strings that take each cage station's water. Assumed from the estuaries' initials."""

_LONGEST_DAYS = 50  # beyond this, two spot readings say little of the water
_LARVAL_DAYS = 15  # from spawning to settling; assumed
_STRING_DAYS = 30
_RESAMPLES = 100


class Estimate(NamedTuple):
    """A fitted value, and the range that holds 90% of the bootstrap's."""

    value: float
    low: float
    high: float


def usable_cages(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the deployments that have both heights and their water, and add their `days`."""
    cages = table.dropna().assign(days=lambda each: (each["retrieved"] - each["deployed"]).dt.days)
    return cages[(cages["live_end"] > 0) & cages["days"].between(1, _LONGEST_DAYS)]


def mean_growth_mm(cages: pd.DataFrame, rates: LengthsSettings) -> Floats:
    """Return what the model adds to each cage's mean height, were none lost and none crowded."""
    per_day = (
        rates.growth_per_year
        / YEAR_DAYS
        * responses.growth_by_temperature(cages["temperature"].to_numpy(), rates)
        * responses.growth_by_salinity(cages["salinity"].to_numpy(), rates)
    )
    to_grow_mm = rates.asymptotic_length_mm - CLASS_MM / 2 - cages["mean_mm_start"].to_numpy()
    return -to_grow_mm * np.expm1(-per_day * cages["days"].to_numpy())


def fit_growth(cages: pd.DataFrame, has_selection: bool = True) -> dict[str, float]:
    """Return the posterior's mode of `GROWTH_LOG_SD`'s settings, and of `selection_mm`."""
    survival = (cages["live_end"] / cages["live_start"]).to_numpy()
    intensity = has_selection * norm.pdf(norm.ppf(survival)) / survival
    gain_mm = (cages["mean_mm_end"] - cages["mean_mm_start"]).to_numpy()
    # Few survivors give a poor mean, and the cages of one visit share their errors.
    sampling = (1 / cages["live_end"] - 1 / cages["live_start"]).to_numpy()
    together = cages.groupby(["station", "deployed"])["days"].transform("size").to_numpy()
    prior = np.array([getattr(LITERATURE, key) for key in GROWTH_LOG_SD])
    widths = np.array(list(GROWTH_LOG_SD.values()))

    def values(unknowns: Floats) -> dict[str, float]:
        return dict(zip(GROWTH_LOG_SD, prior * np.exp(widths * unknowns[:-1]), strict=True))

    def misfit_mm(unknowns: Floats) -> Floats:
        grown_mm = mean_growth_mm(cages, LITERATURE.model_copy(update=values(unknowns)))
        return gain_mm - grown_mm - unknowns[-1] * intensity

    def residuals(unknowns: Floats, error_mm: Floats) -> Floats:
        return np.append(misfit_mm(unknowns) / error_mm, unknowns[:-1])

    unknowns, variance = np.zeros(len(prior) + 1), np.full(len(cages), gain_mm.var())
    for _ in range(2):
        unknowns = least_squares(residuals, unknowns, args=(np.sqrt(together * variance),)).x
        squares = misfit_mm(unknowns) ** 2
        slope, least = np.maximum(np.polyfit(sampling, squares, 1), [0, 0.1 * squares.mean()])
        variance = least + slope * sampling
    return values(unknowns) | {"selection_mm": unknowns[-1]}


def with_water(strings: pd.DataFrame, cages: pd.DataFrame) -> pd.DataFrame:
    """Give each site's monthly spat the temperature at which they were spawned, and their salinity.

    Only years in which nine months or more have both spat and water are kept.
    """
    months = []
    for station, visits in cages.drop_duplicates(["station", "deployed"]).groupby("station"):
        middle = visits["deployed"] + (visits["retrieved"] - visits["deployed"]) / 2
        water = visits.set_index(middle.dt.floor("D"))[["temperature", "salinity"]]
        water = water.resample("D").mean().interpolate(limit=_LONGEST_DAYS)
        means = water.rolling(_STRING_DAYS).mean()
        own = strings[strings["Site"] == SITE_OF_CAGES[station]].dropna(subset=["Mean", "Ret_Date"])
        spat = own.groupby(["Year", "Month"]).agg(spat=("Mean", "mean"), end=("Ret_Date", "max"))
        spawned = spat["end"] - pd.Timedelta(days=_LARVAL_DAYS)
        months.append(
            spat.reset_index().assign(
                station=station,
                temperature=means["temperature"].reindex(spawned).to_numpy(),
                salinity=means["salinity"].reindex(spat["end"]).to_numpy(),
            )
        )
    table = pd.concat(months).dropna()
    by_year = table.groupby(["station", "Year"])["spat"]
    return table[(by_year.transform("size") >= 9) & (by_year.transform("sum") > 0)]


def fit_spawning(months: pd.DataFrame) -> dict[str, float]:
    """Return the spawning temperature that best shares out each site's year of spat by month.

    Every such year weighs the same, however many spat it had.
    """
    year = months.groupby(["station", "Year"]).ngroup().to_numpy()
    found = months["spat"].to_numpy() / np.bincount(year, months["spat"])[year]
    survival = responses.spat_by_salinity(months["salinity"].to_numpy(), LITERATURE)

    def deviance(spawning_c: float) -> float:
        rates = LITERATURE.model_copy(update={"spawning_temperature_c": spawning_c})
        spat = responses.spawns_per_day(months["temperature"].to_numpy(), rates) * survival
        return -found @ np.log(spat / np.bincount(year, spat)[year])

    return {"spawning_temperature_c": minimize_scalar(deviance, bounds=(15, 32)).x}


def bootstrap(
    fit: Callable[[pd.DataFrame], dict[str, float]], table: pd.DataFrame, years: pd.Series
) -> dict[str, Estimate]:
    """Fit a table, and then resamples of it that take or leave each station's year whole."""
    blocks = [block for _, block in table.groupby(["station", years.to_numpy()])]
    rng, again = np.random.default_rng(1), []
    for _ in range(_RESAMPLES):
        picked = rng.integers(len(blocks), size=len(blocks))
        again.append(fit(pd.concat(blocks[at].assign(station=n) for n, at in enumerate(picked))))
    spread = pd.DataFrame(again).quantile([0.05, 0.95])
    return {key: Estimate(value, *spread[key]) for key, value in fit(table).items()}
