"""The hindcast beside the surveys: in total, unit by unit, and by size."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.errors import counted
from spatfall.pipeline.report.formatting import rounded
from spatfall.pipeline.report.panels import Axis, Panel, from_zero, logarithmic, of_years, steps
from spatfall.population.fitting.skill import in_order, in_words
from spatfall.population.fitting.skill_baselines import MORTALITY
from spatfall.population.projection.census import CLASS_MM

UNITS_IN_VIEW, MOST_UNITS = 40, 240
_MOST_DOTS = 1500
_BAND_ROOM = 2.5  # times the largest median or survey, beyond which a band runs off its chart
_SEASON_YEARS = 0.35
_AMOUNTS = ["median", "low", "high", "observed"]
_LEADING = ("market", "oysters")


class _Timeline(NamedTuple):
    """The axis that charts through time share, and the positions at which its shadings begin."""

    years: Axis
    held_out_from: float | None
    unsurveyed_from: float | None


def title_of(quantity: str) -> str:
    """Return a quantity's name as a heading."""
    words = in_words(quantity)
    return words[:1].upper() + words[1:]


def is_yearly(surveys: pd.DataFrame) -> bool:
    """Tell whether the surveys keep to one season, which the charts put on its year's tick."""
    season = _decimal_years(surveys) - surveys["year"]
    return bool(season.max() - season.min() < _SEASON_YEARS)


def total_panels(totals: pd.DataFrame, hindcast: pd.DataFrame) -> dict[str, Any]:
    """Chart each surveyed quantity over all the units: as a density, if these differ by year."""
    totals = totals[totals["observed"].notna().groupby(totals["quantity"]).transform("any")]
    is_seen = hindcast["observed"].notna()
    has_survey = is_seen.groupby([hindcast["quantity"], hindcast["year"]]).transform("any")
    areas_m2 = hindcast[is_seen | ~has_survey].groupby(["quantity", "year"])["area_m2"].sum()
    units, panels = hindcast["reef"].nunique(), []
    is_partial = bool((totals["reefs"] < units).any())
    timeline = _timeline(totals.assign(x=totals["year"]), 5)
    for quantity in in_order(totals["quantity"]):
        rows = totals[totals["quantity"] == quantity].sort_values("year")
        rows = rows.assign(x=rows["year"], when=rows["year"].astype(str), is_start=False)
        if units > 1:
            rows["when"] += [f", {counted(count, 'unit')}" for count in rows["reefs"]]
        if is_partial or quantity == MORTALITY:
            rows = _as_density(rows.assign(area_m2=areas_m2[quantity][rows["year"]].to_numpy()))
            unit = _density_unit(quantity)
        else:
            size, unit = _whole_unit(quantity, rows[["median", "observed"]].max(axis=None))
            rows[_AMOUNTS] /= size
        panels.append(_through_time(title_of(quantity), unit, rows, timeline))
    return {
        "panels": panels,
        "is_partial": is_partial,
        "least_units": totals["reefs"].min(),
        "has_mortality": MORTALITY in set(totals["quantity"]),
    }


def unit_panels(surveys: pd.DataFrame, hindcast: pd.DataFrame) -> list[dict[str, Any]]:
    """Chart every survey of each unit as a density, by quantity, with market oysters first.

    Of very many units, those with the most surveys and then the most habitat come first.
    """
    unsurveyed = hindcast[hindcast["observed"].isna()].assign(is_start=False)
    rows = _as_density(pd.concat([surveys, unsurveyed], ignore_index=True))
    x = _decimal_years(rows)
    if is_yearly(surveys):  # or October would be read as the next year
        x -= (x - rows["year"]).median()
    rows = rows.assign(x=x, when=rows["date"]).sort_values("x")
    timeline = _timeline(rows, 3)

    names = list(hindcast["reef"].unique())
    if len(names) > UNITS_IN_VIEW:
        weight = surveys.groupby("reef").agg(visits=("date", "nunique"), m2=("area_m2", "max"))
        rank = weight.sort_values(["visits", "m2"], ascending=False).index
        in_view, folded = set(rank[:UNITS_IN_VIEW]), set(rank[UNITS_IN_VIEW:MOST_UNITS])
        names = [name for part in (in_view, folded) for name in names if name in part]
    by_series = dict(iter(rows.groupby(["quantity", "reef"])))
    quantities = sorted(in_order(surveys["quantity"]), key=lambda name: name not in _LEADING)

    def titles(quantity: str, name: str) -> tuple[str, str]:
        if len(names) == 1:
            return title_of(quantity), _density_unit(quantity)
        return _unit_title(name), ""

    return [
        {
            "title": title_of(quantity),
            "unit": _density_unit(quantity),
            "panels": [
                _through_time(*titles(quantity, name), by_series[quantity, name], timeline)
                for name in names
                if (quantity, name) in by_series
            ],
        }
        for quantity in quantities
    ]


def forecast_panels(surveys: pd.DataFrame) -> list[Panel]:
    """Plot each held-out survey against its forecast, as densities."""
    scored, panels = _as_density(surveys[surveys["held_out"] & ~surveys["is_start"]]), []
    for quantity in in_order(scored["quantity"]):
        rows = scored[scored["quantity"] == quantity]
        rows = rows[:: math.ceil(len(rows) / _MOST_DOTS)]
        both = rows[["median", "observed"]].to_numpy()
        axis = from_zero(both.max()) if quantity == MORTALITY else logarithmic(both)
        panel = Panel(f"{title_of(quantity)} found", _density_unit(quantity), axis, axis)
        panel.x_title = "Forecast"
        panel.add_line([axis.least, axis.most], [axis.least, axis.most], "equal")
        is_inside = rows["observed"].between(rows["low"], rows["high"])
        tips = [f"{row.reef}, {_tip(row.date, row)}" for row in rows.itertuples()]
        kinds = np.where(is_inside, "inside", "outside")
        panel.add_dots(rows["median"], rows["observed"], kinds, tips)
        panels.append(panel)
    return panels


def length_panels(lengths: pd.DataFrame) -> dict[str, Any]:
    """Chart the size frequencies of each year, and of each unit's last measured survey."""
    rows = lengths.assign(year=lengths["date"].str[:4])
    found = rows.loc[(rows["observed"] > 0) | (rows["modelled"] > 0.002), "low_mm"]
    sizes = from_zero(found.max() + CLASS_MM)

    def panel(title: str, subtitle: str, part: pd.DataFrame) -> Panel:
        shares = 100 * part.groupby("low_mm")[["observed", "modelled"]].mean()
        drawn = Panel(title, subtitle, sizes, from_zero(shares.max(axis=None)))
        drawn.held_out_from = 0 if part["held_out"].all() else None
        edges, observed = steps(shares.index, shares["observed"], CLASS_MM)
        drawn.add_area(edges, 0, observed, "measured")
        drawn.add_line(shares.index + CLASS_MM / 2, shares["modelled"], "model")
        return drawn

    last = rows[rows["date"] == rows.groupby("reef")["date"].transform("max")]
    by_unit = list(last.groupby("reef", sort=False))
    return {
        "by_year": [
            panel(year, counted(part.groupby(["reef", "date"]).ngroups, "survey"), part)
            for (year, _), part in rows.groupby(["year", "held_out"])
        ],
        "by_unit": [
            panel(_unit_title(name), part["date"].iloc[0], part)
            for name, part in by_unit[:MOST_UNITS]
        ],
        "units": len(by_unit),
    }


def _through_time(title: str, unit: str, rows: pd.DataFrame, timeline: _Timeline) -> Panel:
    central = rows[["median", "observed"]].max(axis=None)
    most = max(central, min(rows["high"].max(), _BAND_ROOM * central))
    panel = Panel(title, unit, timeline.years, from_zero(most))
    panel.held_out_from, panel.unsurveyed_from = timeline.held_out_from, timeline.unsurveyed_from
    panel.add_area(rows["x"], rows["low"], rows["high"], "band")
    panel.add_line(rows["x"], rows["median"], "model")
    seen = rows.dropna(subset="observed")
    kinds = np.select([seen["is_start"], seen["held_out"]], ["start", "held"], "fitted")
    tips = [_tip(row.when, row) for row in seen.itertuples()]
    panel.add_dots(seen["x"], seen["observed"], kinds, tips)
    return panel


def _timeline(rows: pd.DataFrame, ticks: int) -> _Timeline:
    """Part the fitted rows from the held-out ones, and those from the years after all surveys."""
    x, is_seen = rows["x"], rows["observed"].notna()
    years = of_years(x.min(), x.max(), ticks)

    def start_of(is_later: pd.Series) -> float | None:
        if not is_later.any():
            return None
        first = x[is_later].min()
        before = x[x < first].to_numpy().max(initial=first - 1)
        return max(float(years.positions((first + before) / 2)), 0)

    held_out_from = start_of(rows["held_out"]) if (rows["held_out"] & is_seen).any() else None
    return _Timeline(years, held_out_from, start_of(rows["year"] > rows["year"][is_seen].max()))


def _decimal_years(rows: pd.DataFrame) -> pd.Series:
    dates = pd.to_datetime(rows["date"])
    return dates.dt.year + dates.dt.day_of_year / 366


def _unit_title(name: str) -> str:
    return f"Unit {name}" if name.isdecimal() else name  # or it reads as part of an axis


def _tip(when: str, row: Any) -> str:
    found, median, low, high = map(rounded, (row.observed, row.median, row.low, row.high))
    return f"{when}: found {found}, model {median} ({low} to {high})"


def _as_density(rows: pd.DataFrame) -> pd.DataFrame:
    """Give numbers per m² and mortality in percent. Rows without habitat have neither."""
    rows = rows[rows["area_m2"] > 0]
    factor = (1 / rows["area_m2"]).where(rows["quantity"] != MORTALITY, 100)
    return rows.assign(**{name: rows[name] * factor for name in _AMOUNTS})


def _density_unit(quantity: str) -> str:
    return {MORTALITY: "% a year", "cultch_kg": "kg per m²"}.get(quantity, "per m²")


def _whole_unit(quantity: str, most: float) -> tuple[float, str]:
    if quantity == "cultch_kg":
        return 1e3, "tonnes"
    return (1e6, "millions") if most >= 1e6 else (1e3, "thousands")
