"""The survey from which each unit starts, turned into oysters in size classes."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.population.fitting.rows import measured_by_class, selections
from spatfall.population.lengths.classes import CLASSES, COHORTS, LENGTH_MM, PLANTED_SPAT
from spatfall.population.lengths.settings import LengthsSettings

_GEARS = ("estimate", "quadrat", "tow", "bushel")  # the best first
_NONE_FOUND = 0.3  # the oysters that are taken to be in samples that held none
_PRIOR_OYSTERS = 5  # the weight of the model's own sizes beside those measured
_LEAST_SD, _MOST_SD, _ASSUMED_CULTCH_SD = 0.15, 1.0, 0.5
_LEAST_CULTCH_KG_M2 = 0.005
_TILTS = 4
_SIZES_SD, _RESIZING_MM = 0.6, 20  # unmeasured sizes may lean by a factor of e^0.6 in 20 mm


class FirstSurvey(NamedTuple):
    """One unit's start. Amounts are for each m², or bushel, of the gear; or for the whole unit."""

    place: int
    year: int
    day: int
    gear: str
    living: Floats
    """The oysters of each group that was counted, (group, cohort, class)."""
    keeps_planted: Floats
    """The share of each class of planted spat that the survey left out, and that stays."""
    boxes: Floats
    cultch_kg: float | None
    cultch_gear: str
    log_sd: Floats
    """The doubt in the cultch, in how large the oysters are within groups, and in each group."""

    def stock(
        self,
        effects: Floats,
        rates: LengthsSettings,
        shell_g: Floats,
        area_m2: float,
        own_cultch_kg: float,
    ) -> tuple[Floats, Floats, float]:
        """Return the unit's living oysters, boxes and cultch, with `effects` like `log_sd`."""
        resized = self.living * np.exp(effects[1] * LENGTH_MM / _RESIZING_MM)
        found = np.exp(effects[2 : len(self.log_sd)]) * self.living.sum((1, 2))
        living = np.einsum("g,gcl->cl", found / resized.sum((1, 2)), resized)
        cultch_kg = own_cultch_kg
        if self.cultch_kg is not None:
            cultch_kg = self.cultch_kg * to_whole_unit(self.cultch_gear, rates, area_m2, 0)
        cultch_kg *= np.exp(effects[0])
        # A bushel holds the living oysters' shell too, and is never taken to hold nothing else.
        live_kg = living.sum(axis=0) @ shell_g / 1000 / rates.bushel_catchability
        bushels = cultch_kg / max(
            rates.shell_kg_per_bushel - live_kg, rates.shell_kg_per_bushel / 5
        )
        scale = to_whole_unit(self.gear, rates, area_m2, bushels)
        return scale * living, scale * self.boxes, cultch_kg


def to_whole_unit(
    gear: str, rates: LengthsSettings, area_m2: Floats | float, bushels: Floats | float
) -> Any:
    """Return the oysters on a unit for each that a gear finds in one m² or bushel."""
    if gear == "estimate":
        return 1.0
    if gear == "bushel":
        return bushels / rates.bushel_catchability
    return area_m2 / (rates.tow_catchability if gear == "tow" else 1)


def first_survey(visit: pd.DataFrame, lengths: pd.DataFrame, usual: Floats) -> FirstSurvey:
    """Spread the groups of one unit's survey over the size classes.

    Within a group, sizes are as measured, or else as in `usual`: a steady reef in that month, by
    cohort and class, bent toward the counts. Sizes that the survey left out are in proportion to
    the rest.
    """
    gear = min(visit.loc[visit["kind"] == "live", "gear"], key=_GEARS.index)
    live, boxes = (
        visit[(visit["kind"] == kind) & (visit["gear"] == gear)] for kind in ("live", "boxes")
    )
    sizes, counted = _sizes(usual, lengths), selections(live)
    if lengths.empty and (live["cohort"] == "any").all():
        sizes = _tilted(sizes, live, counted)
    living = _spread(live, counted * sizes)
    left_out = np.maximum(1 - counted.sum(axis=0), 0)
    living += living.sum((1, 2))[:, None, None] * left_out * usual / (usual * (1 - left_out)).sum()

    is_count = gear != "estimate"
    variance = live["log_se"] ** 2 + is_count / np.maximum(live["value"], 1) + _LEAST_SD**2
    cultch = visit[(visit["kind"] == "cultch") & (visit["gear"] != "bushel")]
    cultch_kg, cultch_gear, cultch_sd = None, "", _ASSUMED_CULTCH_SD
    for row in cultch.head(1).itertuples():
        cultch_kg, cultch_gear = max(row.value / row.effort, _LEAST_CULTCH_KG_M2), row.gear
        cultch_sd = np.hypot(row.log_se, _LEAST_SD)
    first = visit.iloc[0]
    return FirstSurvey(
        int(first["place"]),
        int(first["year"]),
        int(first["day"]),
        gear,
        living,
        left_out[PLANTED_SPAT],
        _spread(boxes, selections(boxes) * sizes).sum((0, 1)) if len(boxes) else np.zeros(CLASSES),
        cultch_kg,
        cultch_gear,
        np.minimum(
            [cultch_sd, _SIZES_SD if lengths.empty else _LEAST_SD, *np.sqrt(variance)], _MOST_SD
        ),
    )


def with_every_size(by_cohort: Floats) -> Floats:
    """Give a steady reef a trace of each size of wild oyster, since a survey may find any."""
    trace = 1e-6 * by_cohort.sum() * np.exp(-LENGTH_MM / 30)
    return by_cohort + trace * (np.arange(COHORTS) != PLANTED_SPAT)[:, None]


def _sizes(usual: Floats, lengths: pd.DataFrame) -> Floats:
    """Blend the measured sizes with the usual ones, which also divide them among the cohorts."""
    return usual * (measured_by_class(lengths) / usual.sum(axis=0) + _PRIOR_OYSTERS / usual.sum())


def _tilted(sizes: Floats, groups: pd.DataFrame, counted: Floats) -> Floats:
    """Bend the sizes toward the groups' counts, by a factor that has no step at a group's edge.

    Where spat abound and none is of market size, those in between are mostly just past spat.
    """
    found = _spread(groups, counted).sum((1, 2))
    for _ in range(_TILTS):
        by_length = (counted * sizes).sum(axis=1)
        expected = by_length.sum(axis=1)
        centre_mm = by_length @ LENGTH_MM / expected
        order = np.argsort(centre_mm)
        sizes = sizes * np.exp(
            np.interp(LENGTH_MM, centre_mm[order], np.log(found / expected)[order])
        )
    return sizes


def _spread(groups: pd.DataFrame, weights: Floats) -> Floats:
    """Share each group's density among the cohorts and classes, by its weights."""
    found = groups["value"].where(groups["value"] > 0, _NONE_FOUND) / groups["effort"]
    return weights * (found.to_numpy(float) / weights.sum((1, 2)))[:, None, None]
