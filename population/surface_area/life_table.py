"""A bed's life table (Solinger et al. 2022, Eqs. 1 to 7), and its steady state per recruit."""

import numpy as np
from numpy.typing import ArrayLike

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.population.surface_area.bed import Bed
from spatfall.population.surface_area.stepping import AgeClasses, BedState, Fates, ShellParameters

_HA_PER_MM2 = 1e-10


def require_yearly_shares(given: ArrayLike, key: str = "") -> None:
    """Refuse any yearly mortality that is not from 0 to below 1. The error points at `key`."""
    shares = np.asarray(given, dtype=float)
    if (wrong := shares[~((shares >= 0) & (shares < 1))]).size:
        remedy = "Give a share from 0 to below 1, such as 0.1 for 10%."
        raise InputError(f"{wrong[0]:g} is not a yearly mortality", remedy, key=key)


def monthly_rate(yearly_share: ArrayLike) -> Floats:
    """Convert a yearly share to the instantaneous monthly rate that takes it in twelve months."""
    require_yearly_shares(yearly_share)
    return -np.log1p(-np.asarray(yearly_share, dtype=float)) / 12


def monthly_retention(half_life_months: float) -> float:
    """Convert a half-life to the fraction that is left after a month."""
    return float(0.5 ** (1 / half_life_months))


class LifeTable:
    """A bed's oysters by month of age: their surface, and their exposure to each cause of death."""

    def __init__(self, bed: Bed) -> None:
        growth, mortality, shell = bed.growth, bed.mortality, bed.shell
        age_months = np.arange(1, mortality.oldest_months + 1)
        length = np.array([growth.length_mm(age) for age in age_months.tolist()])
        surface = np.array([growth.surface_mm2(each) for each in length]) * _HA_PER_MM2
        is_market = (length > mortality.market_above_mm).astype(float)
        self.ages = AgeClasses(surface, np.append(surface[1:], surface[-1]), is_market)
        self.is_diseased = length > mortality.diseased_above_mm
        natural_per_year = np.select(
            [length < mortality.juvenile_below_mm, age_months >= mortality.old_from_months],
            [mortality.juvenile_per_year, mortality.old_per_year],
            mortality.adult_per_year,
        )
        self._natural_rate = monthly_rate(natural_per_year)
        self.shell_parameters = ShellParameters(
            shell.box_quality,
            shell.cultch_quality,
            shell.box_surface_ratio,
            shell.attached_share,
            boxes_kept=monthly_retention(shell.box_half_life_months),
            cultch_kept=monthly_retention(12 * shell.cultch_half_life_years),
        )

    def fates(self, fishing: ArrayLike, disease: ArrayLike) -> Fates:
        """Compute a month's fates by run and age, from each run's yearly fishing and disease.

        Causes of death compete (Baranov's catch equation), so that no oyster dies twice.
        """
        fishing, disease = np.broadcast_arrays(np.atleast_1d(fishing), disease)
        fished = monthly_rate(fishing)[:, None] * self.ages.is_market
        total = self._natural_rate + fished + monthly_rate(disease)[:, None] * self.is_diseased
        survive = np.exp(-total)
        caught = (1 - survive) * fished / np.where(total > 0, total, 1)
        survive[:, -1] = 0
        return Fates(survive, caught, 1 - survive - caught)

    def steady_state(self, fates: Fates, recruits_per_month: ArrayLike = 1.0) -> BedState:
        """Compute the oysters and shell that constant recruitment builds in the end, by run."""
        shell = self.shell_parameters
        oysters = np.ones_like(fates.survive)
        oysters[:, 1:] = np.cumprod(fates.survive[:, :-1], axis=1)
        oysters *= np.reshape(recruits_per_month, (-1, 1))
        added = (oysters * fates.die * self.ages.surface_ha).sum(1) * shell.box_surface_ratio
        boxes, cultch = added / (1 - shell.boxes_kept), added / (1 - shell.cultch_kept)
        return BedState(oysters, boxes, cultch, np.zeros_like(added))

    def per_recruit(self, fishing: ArrayLike, disease: ArrayLike) -> dict[str, Floats]:
        """Compute the steady bed that one spat a month keeps up, at each level of mortality."""
        fates, shell = self.fates(fishing, disease), self.shell_parameters
        state = self.steady_state(fates)
        live = (state.oysters * self.ages.surface_ha).sum(1)
        box = state.boxes_ha * shell.box_quality
        cultch = state.cultch_ha * shell.cultch_quality - shell.attached_share * (live + box)
        return {
            "market_oysters": (state.oysters * self.ages.is_market).sum(1),
            "catch_per_month": (state.oysters * fates.caught).sum(1),
            "live_ha": live,
            "box_ha": box,
            "cultch_ha": cultch.clip(0),
            "surface_ha": live + box + cultch.clip(0),
        }
