"""A bed's assessment as lines for a terminal."""

import math
import textwrap
from collections.abc import Iterator

import xarray as xr

from spatfall.core.errors import counted
from spatfall.population.surface_area.assessment import Assessment
from spatfall.population.surface_area.interface import SurfaceAreaModel
from spatfall.population.surface_area.settings import MsySettings

_ROWS = {
    "fishing_per_year": "fishing at the largest catch, share a year",
    "catch_per_month": "that catch, oysters a month",
    "surface_ha": "effective surface, ha",
    "market_oysters_m2": "market oysters per m²",
    "cultch_kg_m2": "effective cultch, kg per m²",
    "live_share": "live share of the surface",
    "tipping_surface_ha": "tipping point at that fishing, ha",
    "fishing_limit_per_year": "most fishing without collapse",
}


def lines(found: Assessment, settings: MsySettings) -> Iterator[str]:
    points, today = found.points, found.model.bed.today
    surface = f" and {today.surface_ha:,g} ha of effective surface today" if today else ""
    yield f"{found.name}, with disease at {float(points['disease_per_year']):g} a year{surface}"
    interval = "   5 to 95% of refits" if "quantile" in points.dims else ""
    yield f"  {'':<44}{'for ever':>12}{f'month {settings.schedule.months}':>14}{interval}"
    for name, label in _ROWS.items():
        steady, ended = map(_figure, points[name].values)
        bounds = points[f"{name}_interval"].values if f"{name}_interval" in points else ()
        yield f"  {label:<44}{steady:>12}{ended:>14}   {' to '.join(map(_figure, bounds))}".rstrip()
    yield from _wrapped("recruitment", _curve(found.model))
    if found.risk is not None:
        yield from _risks(found.risk)
    for note in found.notes:
        yield from _wrapped("note", note)


def _wrapped(label: str, text: str) -> list[str]:
    return textwrap.wrap(f"  {label}: {text}", 100, subsequent_indent="    ")


def _figure(value: float) -> str:
    """Three significant digits: the model knows no more."""
    if math.isnan(value):
        return "collapses"
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def _curve(model: SurfaceAreaModel) -> str:
    a, b, threshold = map(_figure, model.curve)
    curve, given = f"a {a} per ha a month, b {b} per ha, threshold {threshold} ha", model.fitted
    if given is None:
        return f"{curve}; as given"
    if "recruits" in given:
        return f"{curve}; fitted to {len(given)} years of recruits"
    worst = (given["fitted"] / given["surface_ha"] - 1).abs().max()
    return f"{curve}; fitted to {len(given)} surfaces, within {worst:.1%}"


def _risks(risk: xr.Dataset) -> Iterator[str]:
    last, years = risk.isel(year=-1), risk.sizes["year"]
    cv = float(risk["recruitment_cv"])
    yield f"  {counted(years, 'year')} from today, with a CV of {cv:.2g} in yearly recruitment:"
    plans = [str(plan) for plan in risk["plan"].values]
    yield f"    {'':>7}" + "".join(f"{f' {plan} ':-^42}".rjust(45) for plan in plans)
    columns = f"{'collapses':>12}{'ends collapsed':>16}{'last catch/month':>17}"
    yield f"    fishing{columns * len(plans)}"
    for fishing in last["fishing_per_year"].values:
        cells = (last.sel(plan=plan, fishing_per_year=fishing) for plan in plans)
        yield f"    {fishing:>7g}" + "".join(
            f"{float(each['risk']):>12.1%}{float(each['collapsed_share']):>16.1%}"
            f"{_figure(round(float(each['catch_per_month']))):>17}"
            for each in cells
        )
