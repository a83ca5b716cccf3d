"""The output variables that are kept by month and reef, each declared once."""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.core.compiled.jit import formula, kernel
from spatfall.population.reef.model import Oysters, share_at_least

_SINCE = " in the month before"
OUTPUTS = {
    "stock": ("1", "live oysters"),
    "spat": ("1", "live oysters of this year's set"),
    "aged_1": ("1", "live oysters aged 1; NaN in a model without ages"),
    "aged_2": ("1", "live oysters aged 2; NaN in a model without ages"),
    "aged_3_or_more": ("1", "live oysters aged 3 or more; NaN in a model without ages"),
    "market_bushels": ("1", "bushels of live market oysters"),
    "mean_length": ("mm", "mean shell length; 0 without oysters"),
    "biomass": ("kg", "dry tissue"),
    "wet_biomass": ("kg", "wet tissue"),
    "live_shell": ("kg", "shell of live oysters"),
    "cultch": ("kg", "dead shell"),
    "spat_produced": ("1", "spat from here that settled on any reef" + _SINCE),
    "recruits": ("1", "spat that settled here" + _SINCE),
    "outside_recruits": ("1", "those of the recruits that came from no reef of the study"),
    "seeded": ("1", "oysters planted" + _SINCE),
    "deaths": ("1", "natural deaths" + _SINCE),
    "dermo_deaths": ("1", "those of the deaths that Dermo caused"),
    "harvested": ("1", "oysters of any size lost to harvest" + _SINCE),
    "harvest_bushels": ("1", "market bushels landed" + _SINCE),
    "shell_grown": ("kg", "shell made by live oysters and new spat" + _SINCE),
    "shell_planted": ("kg", "shell planted, with that of seed" + _SINCE),
    "shell_decayed": ("kg", "cultch lost to decay" + _SINCE),
    "shell_harvested": ("kg", "live and dead shell lost to harvest" + _SINCE),
    "water_filtered": ("m3", "water filtered" + _SINCE),
}
ROW = {name: row for row, name in enumerate(OUTPUTS)}
_STOCK, _SPAT, _BUSHELS = ROW["stock"], ROW["spat"], ROW["market_bushels"]
_LENGTH, _SHELL = ROW["mean_length"], ROW["live_shell"]
_BIOMASS, _WET_BIOMASS = ROW["biomass"], ROW["wet_biomass"]
UNKNOWN_WITHOUT_AGES = ("aged_1", "aged_2", "aged_3_or_more")
_AGED = tuple(ROW[name] for name in UNKNOWN_WITHOUT_AGES)
WET_PER_DRY = 1 + 5.6667  # Kjelland et al. (2015), equation 2


class Market(NamedTuple):
    """What makes a market oyster, and how many of them make a bushel."""

    length_mm: float
    oysters_per_bushel: float


_share_at_least = formula(share_at_least)


def sum_by_reef(oysters: Oysters, values: Floats, reefs: int) -> Floats:
    """Return each reef's sum of `values`, which has one for each row of `oysters`."""
    sums = np.zeros(reefs)
    _add_by_reef(oysters.reef, np.asarray(values, float), sums)
    return sums


@kernel
def _add_by_reef(reef: Ints, values: Floats, sums: Floats) -> None:
    """Add as `np.bincount` does, but keep the sum in a register while the reef stays the same."""
    row = 0
    while row < len(reef):
        column, total = reef[row], sums[reef[row]]
        while row < len(reef) and reef[row] == column:
            total += values[row]
            row += 1
        sums[column] = total


def record_stock(oysters: Oysters, market: Market, record: Floats) -> None:
    """Fill in the outputs that describe the live oysters, in a record of zeros, (output, reef)."""
    _record_stock(*oysters, market, record)


@kernel
def _record_stock(
    reef: Ints,
    number: Floats,
    length_mm: Floats,
    shell_g: Floats,
    dry_tissue_g: Floats,
    is_spat: Bools,
    age_years: Ints | None,
    width_mm: float,
    market: Market,
    record: Floats,
) -> None:
    for row in range(len(reef)):
        column, oysters = reef[row], number[row]
        if oysters == 0:
            continue
        record[_STOCK, column] += oysters
        record[_SPAT, column] += oysters * is_spat[row]
        is_market = _share_at_least(length_mm[row], width_mm, market.length_mm)
        record[_BUSHELS, column] += oysters * is_market / market.oysters_per_bushel
        record[_LENGTH, column] += oysters * length_mm[row]
        record[_BIOMASS, column] += oysters * dry_tissue_g[row] / 1000
        record[_SHELL, column] += oysters * shell_g[row] / 1000
        if age_years is not None and age_years[row]:
            record[_AGED[min(age_years[row], 3) - 1], column] += oysters
    for column in range(record.shape[1]):
        if record[_STOCK, column] > 0:
            record[_LENGTH, column] /= record[_STOCK, column]
        record[_WET_BIOMASS, column] = WET_PER_DRY * record[_BIOMASS, column]
        if age_years is None:
            for aged in _AGED:
                record[aged, column] = np.nan
