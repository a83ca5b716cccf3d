"""Every figure that is kept by month and reef, declared once."""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.core.compiled.jit import kernel
from spatfall.population.reef.model import Oysters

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
_AGED = ROW["aged_1"], ROW["aged_2"], ROW["aged_3_or_more"]
WET_PER_DRY = 1 + 5.6667  # Kjelland et al. (2015), equation 2


class Market(NamedTuple):
    length_mm: float
    oysters_per_bushel: float

    def bushels(self, number: Floats, length_mm: Floats) -> Floats:
        return number * (length_mm >= self.length_mm) / self.oysters_per_bushel


def on_each_reef(oysters: Oysters, values: Floats, reefs: int) -> Floats:
    """The sum of a value that each row has."""
    return np.bincount(oysters.reef, values, reefs).astype(float, copy=False)


def count(oysters: Oysters, market: Market, page: Floats) -> None:
    """Fill in the outputs that describe the live oysters, on a blank (output, reef) page."""
    _count(*oysters, float(market.length_mm), float(market.oysters_per_bushel), page)


@kernel
def _count(
    reef: Ints,
    number: Floats,
    length_mm: Floats,
    shell_g: Floats,
    dry_tissue_g: Floats,
    is_spat: Flags,
    age_years: Ints | None,
    market_mm: float,
    oysters_per_bushel: float,
    page: Floats,
) -> None:
    for row in range(len(reef)):
        at, many = reef[row], number[row]
        page[_STOCK, at] += many
        page[_SPAT, at] += many * is_spat[row]
        page[_BUSHELS, at] += many * (length_mm[row] >= market_mm) / oysters_per_bushel
        page[_LENGTH, at] += many * length_mm[row]
        page[_BIOMASS, at] += many * dry_tissue_g[row] / 1000
        page[_SHELL, at] += many * shell_g[row] / 1000
        if age_years is not None and age_years[row]:
            page[_AGED[min(age_years[row], 3) - 1], at] += many
    for at in range(page.shape[1]):
        if page[_STOCK, at] > 0:
            page[_LENGTH, at] /= page[_STOCK, at]
        page[_WET_BIOMASS, at] = WET_PER_DRY * page[_BIOMASS, at]
        if age_years is None:
            for aged in _AGED:
                page[aged, at] = np.nan
