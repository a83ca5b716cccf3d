"""How well a fit forecasts the surveys, beside "no change" and "average rates"."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import bdtr

from spatfall.core.errors import counted, listing
from spatfall.population.fitting.skill_baselines import (
    MORTALITY,
    average_rates,
    log_offsets,
    no_change,
)

FORECASTS = {"model": "median", "no change": "no_change", "average rates": "average_rates"}
"""The forecasts, with their columns in the table of surveys."""
_PLAIN = ("no change", "average rates")
FITTED, HELD_OUT = "fitted", "held out"
COLUMNS = ["quantity", "period", "forecast", "count", "rmse", "bias", "inside", "year_correlation"]
_WORDS = {
    "spat": "spat",
    "wild_spat": "wild spat",
    "small": "small oysters",
    "market": "market oysters",
    "oysters": "oysters",
    "boxes": "boxes",
    MORTALITY: "natural mortality",
    "cultch_kg": "cultch",
}
_NOMINAL_COVER, _POOR_COVER, _BY_CHANCE = 0.9, 0.75, 0.05
_FEWEST_YEARS = 3  # any two years correlate perfectly


class Skill(NamedTuple):
    """The scores of a fit and of the plain forecasts, all on the same surveys."""

    surveys: pd.DataFrame
    """The surveys, with the plain forecasts as the columns `no_change` and `average_rates`."""
    table: pd.DataFrame
    """A row for each quantity, period and forecast, with `COLUMNS`. `rmse` and `bias` (forecast
    less survey) are of ln(number), or of the share for mortality. `inside` is the share of surveys
    within the model's 90% intervals. `year_correlation` is that of good and bad years."""
    findings: list[str]
    warnings: list[str]


def score(surveys: pd.DataFrame, past: xr.Dataset | None) -> Skill:
    """Score the table of fit/surveys.csv.

    `past` has any of harvest_share, landed_oysters and planted_spat, by (year, reef).
    A survey is scored if it does not start its unit's hindcast, and every forecast has a value.
    """
    table = surveys.reset_index(drop=True).astype({"held_out": bool, "is_start": bool})
    table = table.assign(no_change=no_change(table), average_rates=average_rates(table, past))
    is_due = ~table["is_start"] & table["observed"].notna()
    is_scored = is_due & np.isfinite(table[list(FORECASTS.values())]).all(axis=1)
    scored = table.assign(least=log_offsets(table))[is_scored]
    scores = pd.DataFrame(
        [
            (quantity, HELD_OUT if is_held_out else FITTED, name, *_scores(rows, column))
            for quantity in in_order(scored["quantity"])
            for is_held_out, rows in scored[scored["quantity"] == quantity].groupby("held_out")
            for name, column in FORECASTS.items()
        ],
        columns=COLUMNS,
    )
    findings = _findings(scores, scored.loc[scored["held_out"], "year"])
    if unscored := int((is_due & ~is_scored & table["held_out"]).sum()):
        findings.append(
            f"Not scored, for want of a fitted survey of the same unit and quantity or of a "
            f"forecast: {counted(unscored, 'held-out observation')}."
        )
    warnings = _warnings(scores, bool(table["held_out"].any()))
    return Skill(table.set_axis(surveys.index), scores, findings, warnings)


def in_words(quantity: str) -> str:
    """Return a quantity's name as a sentence has it. A survey's own size group keeps its name."""
    return _WORDS.get(quantity, quantity)


def in_order(quantities: pd.Series) -> list[str]:
    """Return the distinct quantities from the youngest oysters to shell, then any others."""
    present = list(quantities.unique())
    return [name for name in _WORDS if name in present] + [q for q in present if q not in _WORDS]


def _scores(rows: pd.DataFrame, column: str) -> tuple[int, float, float, float, float]:
    observed, forecast = rows["observed"], rows[column]
    is_inside = observed.between(rows["low"], rows["high"])
    if rows["quantity"].iloc[0] != MORTALITY:
        observed, forecast = np.log(observed + rows["least"]), np.log(forecast + rows["least"])
    errors = forecast - observed
    is_level = rows.groupby("reef")[column].nunique().max() == 1  # whatever the offsets do to it
    return (
        len(rows),
        float(np.sqrt((errors**2).mean())),
        float(errors.mean()),
        float(is_inside.mean()) if column == FORECASTS["model"] else np.nan,
        np.nan if is_level else _year_correlation(rows.assign(seen=observed, said=forecast)),
    )


def _year_correlation(rows: pd.DataFrame) -> float:
    """Correlate, across years, the units' mean departures from their own means of the period."""
    yearly = rows.groupby(["reef", "year"])[["seen", "said"]].mean()
    anomalies = (yearly - yearly.groupby("reef").transform("mean")).groupby("year").mean()
    if len(anomalies) < _FEWEST_YEARS or anomalies.std().min() < 1e-9:
        return np.nan
    return float(anomalies["seen"].corr(anomalies["said"]))


def by_quantity(scores: pd.DataFrame, period: str) -> pd.DataFrame:
    """Return the model's scores by quantity, with the plain forecasts' RMSE as further columns."""
    rows = scores[scores["period"] == period].set_index("quantity")
    others = {FORECASTS[name]: rows.loc[rows["forecast"] == name, "rmse"] for name in _PLAIN}
    return rows[rows["forecast"] == "model"].assign(**others)


def _findings(scores: pd.DataFrame, held_out_years: pd.Series) -> list[str]:
    if held_out_years.empty:
        return []
    first, last = held_out_years.min(), held_out_years.max()
    years = f"{first}" if first == last else f"{first} to {last}"
    return [
        f"Held out ({years}), {in_words(str(quantity))}: RMSE "
        f"{'' if quantity == MORTALITY else 'of ln '}{row.rmse:.2f}, against {row.no_change:.2f} "
        f"for no change and {row.average_rates:.2f} for average rates; {row.inside:.0%} of "
        f"{row['count']:,} inside the 90% intervals."
        for quantity, row in by_quantity(scores, HELD_OUT).iterrows()
    ]


def _warnings(scores: pd.DataFrame, has_held_out: bool) -> list[str]:
    held_out, warnings = by_quantity(scores, HELD_OUT), []
    if held_out.empty:
        warnings.append(
            "No held-out survey could be scored, so the fit's forecasts are untested. Set "
            "fit.until to a year by which the same units had been surveyed."
            if has_held_out
            else "No survey is held out, so the fit's forecasts are untested. Run it once with "
            "fit.until two or more years before the last survey."
        )
    if len(worse := held_out[held_out["rmse"] > held_out["no_change"]]):
        each = [
            f"{in_words(str(quantity))} (RMSE {row.rmse:.2f} against {row.no_change:.2f})"
            for quantity, row in worse.iterrows()
        ]
        warnings.append(
            f'On the held-out years the fit does worse than "no change" for {listing(each)}. The '
            "last fitted survey was a better guide to these than the model."
        )
    for period in (HELD_OUT, FITTED):
        rows = by_quantity(scores, period)
        narrow = [
            f"{row.inside:.0%} for {in_words(str(quantity))}"
            for quantity, row in rows.iterrows()
            if _covers_too_few(row.inside, row["count"])
        ]
        if narrow:
            warnings.append(
                f"The fit's 90% intervals hold too few of the {period.replace(' ', '-')} surveys: "
                f"{listing(narrow)}. The true uncertainty is greater than the ranges shown."
            )
    return warnings


def _covers_too_few(share: float, count: int) -> bool:
    by_chance = bdtr(round(share * count), int(count), _NOMINAL_COVER)
    return bool(share < _POOR_COVER and by_chance < _BY_CHANCE)
