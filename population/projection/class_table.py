"""Sums over a table of size classes, in which every reef has the same rows in the same order."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.projection.outputs import (
    ROW,
    UNKNOWN_WITHOUT_AGES,
    WET_PER_DRY,
    Market,
)
from spatfall.population.reef.model import Oysters, share_at_least

_UNKNOWN = [ROW[name] for name in UNKNOWN_WITHOUT_AGES]


class ClassTable:
    """One oyster's part in each output, by row, so that a reef's sums are a matrix product."""

    def __init__(self, oysters: Oysters, reefs: int, market: Market) -> None:
        """Take the traits from the first reef's rows of `oysters`."""
        self._shape = reefs, len(oysters.reef) // reefs
        one_reef = slice(self._shape[1])
        length_mm, dry_kg = oysters.length_mm[one_reef], oysters.dry_tissue_g[one_reef] / 1000
        is_market = share_at_least(length_mm, oysters.width_mm, market.length_mm)
        traits = {
            "stock": np.ones_like(length_mm),
            "live_shell": oysters.shell_g[one_reef] / 1000,
            "spat": oysters.is_spat[one_reef],
            "market_bushels": is_market / market.oysters_per_bushel,
            "mean_length": length_mm,
            "biomass": dry_kg,
            "wet_biomass": WET_PER_DRY * dry_kg,
        }
        self._rows, self._traits = [ROW[name] for name in traits], np.array([*traits.values()])

    def number_and_shell_kg(self, number: Floats) -> Floats:
        """Return each reef's oysters and their shell, (2, reef), from the `number` in each row."""
        return self._traits[:2] @ number.reshape(self._shape).T

    def sum_of_products(self, number: Floats, shares: Floats) -> Floats:
        """Return each reef's sum of a share of each row's oysters."""
        return np.einsum("ij,ij->i", number.reshape(self._shape), shares.reshape(self._shape))

    def record_stock(self, number: Floats, record: Floats) -> None:
        """Fill in the outputs that describe the live oysters, as `outputs.record_stock` does."""
        record[self._rows] = self._traits @ number.reshape(self._shape).T
        record[_UNKNOWN] = np.nan
        stock, length_mm = record[ROW["stock"]], record[ROW["mean_length"]]
        np.divide(length_mm, stock, out=length_mm, where=stock > 0)
