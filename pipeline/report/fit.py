"""The section on the fit: how well it forecasts the surveys, and what it learnt."""

import math
from typing import Any

import pandas as pd

from spatfall.core.variables import VARIABLES
from spatfall.hydro.comparison.scores import ALL_STATIONS
from spatfall.pipeline.report import fit_charts
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.fit_settings import effects_rows, settings_rows
from spatfall.pipeline.report.formatting import joined, percent, rounded
from spatfall.pipeline.report.results import StudyResults
from spatfall.population.fitting.skill import FITTED, HELD_OUT, by_quantity, in_words
from spatfall.population.fitting.skill_baselines import MORTALITY

_CLEARLY_BETTER = 0.95  # times a plain forecast's RMSE
_BEATS_BOTH, _BEATS_NO_CHANGE = "Beats both", "Beats only “no change”"
_LEVEL, _WORSE = "Level with “no change”", "Worse than “no change”"


def fit_section(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """Prepare whatever the fit stage wrote, and offer each of its tables."""
    record, tables = results.records["fit"], {}
    for file in record["outputs"]:
        if file in results.tables.paths:
            downloads.texts[file] = results.tables.paths[file].read_bytes().decode()
            name = file.removesuffix(".csv")
            tables[name.removeprefix("fit/")] = results.tables[name]
    water = _water_rows(tables["water_skill"]) if "water_skill" in tables else []
    return {
        "files": [f"fit/{name}.csv" for name in tables],
        "warnings": record["warnings"],
        "findings": record["findings"],
        "notes": [note for note in record["notes"] if note not in record["warnings"]],
        "has_ensemble": "members" in tables,
        "settings": settings_rows(tables["settings"]),
        "water": water,
        "water_headings": [f"RMSE, {values}" for row in water[:1] for values in row["rmse"]],
        "oysters": "surveys" in tables and oysters_fit(tables),
    }


def oysters_fit(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """Prepare the scores, the charts and the units' effects of a fit to surveys."""
    surveys, hindcast = (tables[name].astype({"quantity": str}) for name in ("surveys", "hindcast"))
    totals, skill = (tables[name].astype({"quantity": str}) for name in ("totals", "skill"))
    held_out = _skill_rows(skill, HELD_OUT)
    fitted_years, held_out_years = _periods(surveys)
    return {
        "words": _describe_skill(held_out, held_out_years),
        "fitted_years": fitted_years,
        "is_yearly": fit_charts.is_yearly(surveys),
        "held_out_years": held_out_years,
        "last_year": surveys["year"].max(),
        "goes_on": hindcast["year"].max() > surveys["year"].max(),
        "units": hindcast["reef"].nunique(),
        "gears": set(surveys["gear"]),
        "held_out": held_out,
        "fitted": _skill_rows(skill, FITTED),
        "totals": fit_charts.total_panels(totals, hindcast),
        "forecasts": fit_charts.forecast_panels(surveys),
        "by_unit": fit_charts.unit_panels(surveys, hindcast),
        "lengths": "lengths" in tables and fit_charts.length_panels(tables["lengths"]),
        "effects": effects_rows(tables["effects"]),
        "in_view": fit_charts.UNITS_IN_VIEW,
        "most_units": fit_charts.MOST_UNITS,
    }


def _periods(surveys: pd.DataFrame) -> list[str]:
    """Name the fitted and the held-out period, by months if they share a year."""
    dates, is_held_out = pd.to_datetime(surveys["date"]), surveys["held_out"]
    fitted, held_out = dates[~is_held_out], dates[is_held_out]
    spelling = "%B %Y" if fitted.dt.year.isin(held_out.dt.year).any() else "%Y"
    spans = ([part.min(), part.max()] if len(part) else [] for part in (fitted, held_out))
    return [" to ".join(dict.fromkeys(f"{day:{spelling}}" for day in span)) for span in spans]


def _skill_rows(skill: pd.DataFrame, period: str) -> list[dict[str, Any]]:
    rows = []
    for quantity, row in by_quantity(skill, period).to_dict("index").items():
        if row["rmse"] > row["no_change"]:
            verdict = _WORSE
        elif row["rmse"] >= _CLEARLY_BETTER * row["no_change"]:
            verdict = _LEVEL
        else:
            beats_both = row["rmse"] < _CLEARLY_BETTER * row["average_rates"]
            verdict = _BEATS_BOTH if beats_both else _BEATS_NO_CHANGE
        is_share = quantity == MORTALITY
        rows.append(
            row
            | {
                "name": in_words(str(quantity)),
                "title": fit_charts.title_of(str(quantity)),
                "verdict": verdict,
                "style": {_BEATS_BOTH: "sure", _WORSE: "unsure"}.get(verdict, ""),
                "miss": _describe_miss(row["rmse"], is_share),
                "lean": _describe_bias(row["bias"], is_share),
            }
        )
    return rows


def _describe_miss(rmse: float, is_share: bool) -> str:
    return f"{100 * rmse:.0f} points" if is_share else f"a factor of {rounded(math.exp(rmse), 2)}"


def _describe_bias(bias: float, is_share: bool) -> str:
    if abs(bias) < 0.005:
        return "None"
    way = "high" if bias > 0 else "low"
    if is_share:
        return f"{100 * abs(bias):.0f} points {way}"
    if bias > math.log(2):
        return f"{rounded(math.exp(bias), 2)} times too high"
    return f"{percent(abs(math.expm1(bias)))} {way}"


def _describe_skill(held_out: list[dict[str, Any]], years: str) -> str:
    """Sum up the held-out scores in the sentence that the answer repeats."""
    if not held_out:
        return "The oysters were fitted to surveys, but their forecasts were not tested on any."
    phrases = {
        _BEATS_BOTH: "beats both “no change” and “average rates” for {}",
        _BEATS_NO_CHANGE: "beats “no change” but not clearly “average rates” for {}",
        _LEVEL: "is not clearly better than “no change” for {}",
        _WORSE: "is worse than “no change” for {}",
    }
    clauses = [
        phrase.format(joined(names))
        for verdict, phrase in phrases.items()
        if (names := [row["name"] for row in held_out if row["verdict"] == verdict])
    ]
    text = f"On the surveys of {years}, which were held out, the model {'. It '.join(clauses)}."
    beaten = [row["name"] for row in held_out if row["average_rates"] < row["rmse"]]
    return f"{text} “Average rates” has less error for {joined(beaten)}." if beaten else text


def _water_rows(scores: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the RMSE over all stations, of the best fit and of the study's own values."""
    pooled = scores[scores["station"] == ALL_STATIONS].groupby(["period", "variable"], sort=False)
    return [
        {
            "label": f"{period}: {variable.replace('_', ' ')} ({VARIABLES[variable].symbol})",
            "count": rows["count"].iloc[0],
            "rmse": dict(zip(rows["values"], rows["rmse"], strict=True)),
        }
        for (period, variable), rows in pooled
    ]
