"""A bed's oysters by age: their surface and fates (Eqs. 1 to 7), and the bed that they keep up."""

import numpy as np
from numpy.typing import ArrayLike

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.population.surface_area.bed import Bed
from spatfall.population.surface_area.stepping import Ages, Fates, ShellRules, Stock

_HA_PER_MM2 = 1e-10


def monthly_rate(yearly_share: ArrayLike) -> Floats:
    """The instantaneous rate that takes this share in twelve months."""
    shares = np.asarray(yearly_share, dtype=float)
    if (wrong := shares[~((shares >= 0) & (shares < 1))]).size:
        remedy = "Give a share from 0 to below 1, such as 0.1 for 10%."
        raise InputError(f"{wrong[0]:g} is not a yearly mortality", remedy)
    return -np.log1p(-shares) / 12


def kept_over_a_month(half_life_months: float) -> float:
    return float(0.5 ** (1 / half_life_months))


class LifeTable:
    def __init__(self, bed: Bed) -> None:
        growth, deaths, shell = bed.growth, bed.mortality, bed.shell
        age_months = np.arange(1, deaths.oldest_months + 1)
        length = np.array([growth.length_mm(age) for age in age_months.tolist()])
        surface = np.array([growth.surface_mm2(each) for each in length]) * _HA_PER_MM2
        is_market = (length > deaths.market_above_mm).astype(float)
        self.ages = Ages(surface, np.append(surface[1:], surface[-1]), is_market)
        self.is_diseased = length > deaths.diseased_above_mm
        grown = np.where(
            age_months >= deaths.old_from_months, deaths.old_per_year, deaths.adult_per_year
        )
        self._natural = monthly_rate(
            np.where(length < deaths.juvenile_below_mm, deaths.juvenile_per_year, grown)
        )
        self.rules = ShellRules(
            shell.box_quality,
            shell.cultch_quality,
            shell.box_surface_ratio,
            shell.attached_share,
            boxes_kept=kept_over_a_month(shell.box_half_life_months),
            cultch_kept=kept_over_a_month(12 * shell.cultch_half_life_years),
        )

    def fates(self, fishing: ArrayLike, disease: ArrayLike) -> Fates:
        """Causes of death compete (Baranov's equation), so that no oyster dies twice."""
        fishing, disease = np.broadcast_arrays(np.atleast_1d(fishing), disease)
        fished = monthly_rate(fishing)[:, None] * self.ages.is_market
        total = self._natural + fished + monthly_rate(disease)[:, None] * self.is_diseased
        survive = np.exp(-total)
        caught = (1 - survive) * fished / np.where(total > 0, total, 1)
        survive[:, -1] = 0
        return Fates(survive, caught, 1 - survive - caught)

    def steady_stock(self, fates: Fates, recruits_per_month: ArrayLike = 1.0) -> Stock:
        """What constant recruitment builds in the end."""
        oysters = np.ones_like(fates.survive)
        oysters[:, 1:] = np.cumprod(fates.survive[:, :-1], axis=1)
        oysters *= np.reshape(recruits_per_month, (-1, 1))
        added = (oysters * fates.die * self.ages.surface_ha).sum(1) * self.rules.box_surface_ratio
        boxes, cultch = added / (1 - self.rules.boxes_kept), added / (1 - self.rules.cultch_kept)
        return Stock(oysters, boxes, cultch, np.zeros_like(added))

    def per_recruit(self, fishing: ArrayLike, disease: ArrayLike) -> dict[str, Floats]:
        """The steady bed that one spat a month keeps up, at each level of mortality."""
        fates, rules = self.fates(fishing, disease), self.rules
        stock = self.steady_stock(fates)
        live = (stock.oysters * self.ages.surface_ha).sum(1)
        box = stock.boxes_ha * rules.box_quality
        cultch = stock.cultch_ha * rules.cultch_quality - rules.attached_share * (live + box)
        return {
            "market_oysters": (stock.oysters * self.ages.is_market).sum(1),
            "catch_per_month": (stock.oysters * fates.caught).sum(1),
            "live_ha": live,
            "box_ha": box,
            "cultch_ha": cultch.clip(0),
            "surface_ha": live + box + cultch.clip(0),
        }
