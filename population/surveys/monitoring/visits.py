"""Pooling the samples of one unit within a few days into one visit."""

from datetime import date

import numpy as np
import pandas as pd

from spatfall.core.arrays import Ints
from spatfall.core.errors import counted, listing
from spatfall.population.surveys.monitoring.groups import OYSTERS, Group
from spatfall.population.surveys.monitoring.patchiness import ASSUMED_PATCHINESS, pooled_patchiness

VISIT_DAYS = 7
"""The most days from a visit's first sample to its last."""
_SAMPLE = ["file", "line"]


def visit_numbers(samples: pd.DataFrame) -> Ints:
    """Number the visit of each row, from its `unit` and `date`."""
    days = samples[["unit", "date"]].drop_duplicates().sort_values(["unit", "date"])
    numbers, number, start = [], -1, None
    for unit, day in days.itertuples(index=False):
        if start is None or unit != start[0] or (day - start[1]).days > VISIT_DAYS:
            number, start = number + 1, (unit, day)
        numbers.append(number)
    numbered = samples[["unit", "date"]].merge(days.assign(visit=numbers), how="left")
    return numbered["visit"].to_numpy()


def pool_visits(
    found: pd.DataFrame, lengths: pd.DataFrame, notes: list[str], last_day: date | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sum what samples found into `Observations.table` and `.lengths`, and add to the `notes`.

    Visits after `last_day` are held out of a fit, so the patchiness owes nothing to them.
    """
    found = found.assign(visit=visit_numbers(found)).reset_index(drop=True)
    samples = found.drop_duplicates(_SAMPLE)
    dates = samples.groupby("visit")["date"]
    if spread := int((dates.nunique() > 1).sum()):
        notes.append(
            f"Samples of one unit within {VISIT_DAYS} days are one visit, dated by its middle "
            f"sample. That joins several days in {counted(spread, 'visit')}."
        )
    found["date"] = found["visit"].map(dates.median().dt.floor("D"))
    found = _with_one_grouping(found, notes)

    found["patchiness"], estimated, assumed = np.nan, [], []
    for (gear, quantity, kind), own in found.groupby(["gear", "quantity", "kind"], sort=False):
        known = own[own["date"] <= pd.Timestamp(last_day)] if last_day else own
        patchiness = pooled_patchiness(known, are_counts=kind != "cultch")
        found.loc[own.index, "patchiness"] = patchiness or ASSUMED_PATCHINESS
        name = f"{quantity} ({gear})" if found["gear"].nunique() > 1 else quantity
        if patchiness:
            estimated.append(f"{name} {patchiness**0.5:.2f}")
        else:
            assumed.append(name)
    if estimated:
        notes.append(f"The CV between samples, beyond Poisson's, is: {listing(estimated, 30)}.")
    if assumed:
        notes.append(
            f"A CV between samples of {ASSUMED_PATCHINESS**0.5:g} is assumed for "
            f"{listing(assumed)}, as too few visits found any, in more than one sample."
        )
    found["variance"] = found["patchiness"] * found["effort"] ** 2
    table = found.assign(samples=1).groupby(["unit", "date", "gear", *Group._fields], sort=False)
    table = table[["value", "effort", "samples", "variance"]].sum().reset_index()
    table["log_se"] = np.sqrt(table["variance"]) / table["effort"]

    living = found[found["kind"] == "live"].drop_duplicates(_SAMPLE)
    sizes = lengths.merge(living[[*_SAMPLE, "unit", "date"]], on=_SAMPLE)
    return table, sizes.groupby(["date", "unit", "low_mm"])["count"].sum().reset_index()


def _with_one_grouping(found: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Keep one set of size groups at each visit, so that none overlaps another.

    It is the set that most samples have. A bare total is kept only where there is no other.
    """
    living = found[found["kind"] == "live"]
    bits = 2.0 ** pd.factorize(living["quantity"])[0]
    grouping = (
        pd.Series(bits, living.index).groupby([living[key] for key in _SAMPLE]).transform("sum")
    )
    sets = living.assign(grouping=grouping, is_total=living["quantity"] == OYSTERS.quantity)
    samples = sets.drop_duplicates(_SAMPLE)
    sizes = samples.groupby(["visit", "gear", "is_total", "grouping"]).size().rename("size")
    ranked = sizes.reset_index().sort_values(["is_total", "size"], ascending=[True, False])
    best = ranked.drop_duplicates(["visit", "gear"])[["visit", "gear", "grouping"]]
    is_kept = pd.MultiIndex.from_frame(sets[best.columns]).isin(pd.MultiIndex.from_frame(best))
    if dropped := len(sets[~is_kept].drop_duplicates(_SAMPLE)):
        notes.append(
            f"Left out: the living of {counted(dropped, 'sample')} with only a total, or with "
            "other size groups than the rest of their visit."
        )
    return found.drop(sets.index[~is_kept])
