"""The experiment of Kjelland et al. (2015), sections 5.3 to 7, on given water and larvae.

The plans have the paper's abbreviations: HRS and LRS, all reefs high- or low-relief sanctuaries;
LRAH and LRRH, all harvested every year or in rotation; SRRH and SURH, scattered or upstream
sanctuaries with the rest in rotation.
"""

from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError
from spatfall.core.tasks import TaskMap, serial_map
from spatfall.population.agents.conditions import conditions
from spatfall.population.projection.project import project
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.variance import anova, final_bushels
from spatfall.population.reef.years import whole_years_of
from spatfall.population.reproductions.findings import (
    IS_GONE,
    ORDER_OF_MAGNITUDE,
    PERSISTS,
    SURVIVES,
    Comparison,
    Rule,
    above,
    below,
    count_finding,
    near_ratio,
    number_finding,
)
from spatfall.population.reproductions.kjelland.calibration import (
    FITTED_AGES,
    REFERENCE_DEATHS_PER_DAY,
    chesapeake_length_mm,
    cohort_lengths_mm,
    mid_bay_water,
)
from spatfall.population.reproductions.kjelland.sensitivity import sensitivity

HARVEST_LIMITS = {
    "10% of spat left": {"spat_share": 0.9},
    "50% of spat left": {"spat_share": 0.5},
    "50% of all left": {"share": 0.5},
}
BASELINE_LIMIT = "10% of spat left"
# Table 4: the high-relief reefs and the rotation, with reefs numbered from upstream.
_HARVESTED_PLANS = {
    "LRAH": ([], [list(range(1, 11))]),
    "LRRH": ([], [[1, 2, 3], [4, 5, 6, 7], [8, 9, 10]]),
    "SRRH": ([3, 4, 8, 10], [[1, 2], [5, 6], [7, 9]]),
    "SURH": ([1, 2, 3, 4], [[5, 6], [7, 8], [9, 10]]),
}
_YEARLY, _ROTATED, _SCATTERED, _UPSTREAM = (
    f"{plan}, {BASELINE_LIMIT}" for plan in _HARVESTED_PLANS
)
_BASELINES = ["HRS", "LRS", _YEARLY, _ROTATED, _SCATTERED, _UPSTREAM]
_FINAL_BUSHELS = {"HRS": 2_509_760, "LRS": 281_600}  # section 7
_YEARS, _WET_YEARS = range(2005, 2013), (2005, 2011)
_TREND = "last three years over the first three"


def paper_settings(reef_names: list[str], **changed: object) -> PopulationSettings:
    """Make the paper's 14 scenarios, such as "SRRH, 50% of spat left".

    The reefs' names run from upstream. `changed` takes the place of any top-level setting.
    """
    if len(reef_names) != 10:
        raise InputError(f"the paper has ten reefs, not {len(reef_names)}", "Give ten.")

    def named(numbers: list[int]) -> list[str]:
        return [reef_names[number - 1] for number in numbers]

    scenarios: dict[str, object] = {"HRS": {"high_relief": reef_names}, "LRS": {}}
    for plan, (high_relief, rotation) in _HARVESTED_PLANS.items():
        reefs = {"high_relief": named(high_relief), "rotation": [named(each) for each in rotation]}
        for limit, harvest in HARVEST_LIMITS.items():
            scenarios[f"{plan}, {limit}"] = {**reefs, "harvest": harvest}
    as_in_paper = {"scenarios": scenarios, "recruitment": {"weighting": "shares"}}
    return PopulationSettings.model_validate(as_in_paper | changed)


def reproduce(
    areas_m2: xr.DataArray,
    water: xr.Dataset,
    probability: xr.DataArray,
    figures: Path | None = None,
    map_tasks: TaskMap = serial_map,
    replicates: int = 25,
) -> list[Comparison]:
    """Run the paper's plans and compare them with it, drawing into `figures` if given.

    The inputs are those of `project`, for ten reefs in order from upstream. Which differences are
    known depends on the study, so none is attached here.
    """
    names = [str(name) for name in areas_m2["reef"].values]
    seed, order = 0, _like_the_papers_years(water)
    settings = paper_settings(names, replicates=replicates, year_order=order)

    def run(scenarios: list[str], **changed: object) -> xr.Dataset:
        chosen = {name: settings.scenarios[name] for name in scenarios}
        variant = paper_settings(names, replicates=replicates, scenarios=chosen, **changed)
        return project(variant, areas_m2, water, probability, seed, map_tasks)

    result = project(settings, areas_m2, water, probability, seed, map_tasks)
    varied = sensitivity(settings, _SCATTERED, areas_m2, water, probability, seed, map_tasks)
    success = float(probability.sel(source=names, destination=names).sum("destination").mean())
    by_transport = {"reference_success": min(success, 1)}
    weighted = run([_SCATTERED, _UPSTREAM], year_order=order, recruitment=by_transport)
    scattered, upstream = final_bushels(weighted).mean()
    years_in_turn = run([_SCATTERED])
    lengths_mm = cohort_lengths_mm(settings.agents, mid_bay_water(), 6)
    if figures:
        from spatfall.population.reproductions.kjelland.figures import draw

        draw(figures, result, varied, lengths_mm, list(HARVEST_LIMITS))
    return [
        *_deaths_and_growth(settings, lengths_mm.tolist()),
        *_sanctuaries(result),
        *_harvest_alone(result),
        *_mixed_plans(result),
        Comparison(
            f"Scattered sanctuaries: {_TREND}, with the given years in turn",
            float(_trend(years_in_turn).iloc[0]),
            "persists",
            # Unless the years were reordered, this repeats a finding above.
            None if order == whole_years_of(water) else PERSISTS,
        ),
        Comparison(
            "Scattered over upstream, with spat weighted by transport",
            scattered / upstream,
            "above 1",
        ),
        *_sensitivities(varied),
    ]


def _like_the_papers_years(water: xr.Dataset) -> list[int]:
    """Order the water's years. Of two to seven, the freshest stands for the paper's wet ones."""
    years = whole_years_of(water)
    if not 1 < len(years) < len(_YEARS):
        return years
    salinity = water["salinity"].groupby("time.year").mean(...)
    wet = int(salinity.sel(year=years).idxmin())
    others = cycle(year for year in years if year != wet)
    return [wet if year in _WET_YEARS else next(others) for year in _YEARS]


def _monthly(result: xr.Dataset, variable: str) -> pd.DataFrame:
    """Sum a variable over the reefs and average the replicates, by month and scenario."""
    return result[variable].sum("reef").mean("replicate").to_pandas().T


def _trend(result: xr.Dataset) -> pd.Series:
    """Divide the last three years' market bushels by the first three's, for each scenario.

    Three years are a whole rotation, so that no one reef's harvest decides it.
    """
    bushels = _monthly(result, "market_bushels")
    return bushels.iloc[-36:].mean() / bushels.iloc[1:37].mean()


def _at_each_limit(by_scenario: pd.Series, plan: str) -> list[float]:
    return [by_scenario[f"{plan}, {limit}"] for limit in HARVEST_LIMITS]


def _deaths_and_growth(settings: PopulationSettings, lengths_mm: list[float]) -> list[Comparison]:
    """Compare with section 5.3's field lengths. The death rate is no result of the paper."""
    water = mid_bay_water()
    daily = conditions(settings.agents, {str(name): water[name].values[:, None] for name in water})
    deaths = float(daily.death.mean())
    return [
        Comparison(
            "Deaths a day in mid-Bay water", deaths, REFERENCE_DEATHS_PER_DAY, basis="fitted"
        ),
        *(
            number_finding(
                f"Length at age {age} against Coakley (2004), mm",
                lengths_mm[age],
                round(chesapeake_length_mm(age), 1),
                "fitted" if age in FITTED_AGES else "chosen after looking",
            )
            for age in (*FITTED_AGES, 5)
        ),
    ]


def _sanctuaries(result: xr.Dataset) -> list[Comparison]:
    final = _monthly(result, "market_bushels").iloc[-1]
    published = round(_FINAL_BUSHELS["HRS"] / _FINAL_BUSHELS["LRS"], 1)
    return [
        Comparison(
            "High- over low-relief sanctuaries, final bushels",
            final["HRS"] / final["LRS"],
            published,
            near_ratio(published),
        ),
        number_finding(
            "High-relief sanctuaries, final bushels", final["HRS"], _FINAL_BUSHELS["HRS"]
        ),
        number_finding(
            "Low-relief sanctuaries, final bushels", final["LRS"], _FINAL_BUSHELS["LRS"]
        ),
        Comparison(
            "High-relief sanctuaries over the next best plan, final bushels",
            final["HRS"] / final[_BASELINES].drop("HRS").max(),
            "about tenfold",
            ORDER_OF_MAGNITUDE,
        ),
    ]


def _harvest_alone(result: xr.Dataset) -> list[Comparison]:
    """Compare the plans that have no sanctuaries."""
    stock, trend = _monthly(result, "stock"), _trend(result)
    final = _monthly(result, "market_bushels").iloc[-1]
    first_landings = _monthly(result, "harvest_bushels").iloc[1:13].sum()
    pairs = anova(result.sel(scenario=_BASELINES)).pairs
    return [
        Comparison(
            "Yearly harvest: share of the stock left after four years",
            stock[_YEARLY].iloc[48] / stock[_YEARLY].iloc[0],
            "next to nothing",
            IS_GONE,
        ),
        Comparison(
            "Yearly harvest over the better mixed plan, first year's landings",
            first_landings[_YEARLY] / first_landings[[_SCATTERED, _UPSTREAM]].max(),
            "larger",
            above(1),
        ),
        *(
            Comparison(
                f"{words}: {_TREND}, best limit",
                max(_at_each_limit(trend, plan)),
                "declines",
                below(1),
            )
            for plan, words in (("LRAH", "Yearly harvest"), ("LRRH", "Rotation alone"))
        ),
        Comparison(
            "Rotation alone: share of the stock left at the end",
            stock[_ROTATED].iloc[-1] / stock[_ROTATED].iloc[0],
            "no crash",
            SURVIVES,
        ),
        Comparison(
            "Rotation alone over the worst plan with sanctuaries, final bushels",
            final[_ROTATED] / final[_BASELINES].drop([_YEARLY, _ROTATED]).min(),
            "fewer",
            below(1),
        ),
        Comparison(
            "Yearly against rotated harvest: Bonferroni's p",
            pairs.loc[(_YEARLY, _ROTATED), "p"],
            "above 0.10",
            above(0.1)._replace(no_effect=None),
        ),
    ]


def _mixed_plans(result: xr.Dataset) -> list[Comparison]:
    """Compare the plans that have both sanctuaries and a rotation."""
    final, trend = _monthly(result, "market_bushels").iloc[-1], _trend(result)
    return [
        *(
            Comparison(
                f"{words}: {_TREND}, worst limit",
                min(_at_each_limit(trend, plan)),
                "persists",
                PERSISTS,
            )
            for plan, words in (("SRRH", "Scattered sanctuaries"), ("SURH", "Upstream sanctuaries"))
        ),
        *(
            Comparison(
                f"Scattered over upstream sanctuaries, {limit}",
                final[f"SRRH, {limit}"] / final[f"SURH, {limit}"],
                "above 1",
                above(1),
            )
            for limit in HARVEST_LIMITS
        ),
        count_finding(
            "Harvest limits at which scattered sanctuaries lead significantly",
            (_scattered_lead_significantly(result, limit) for limit in HARVEST_LIMITS),
        ),
        Comparison(
            "Scattered over low-relief sanctuaries, final bushels",
            final[_SCATTERED] / final["LRS"],
            "above 1",
            above(1),
        ),
    ]


def _scattered_lead_significantly(result: xr.Dataset, limit: str) -> bool:
    """Apply the paper's Bonferroni test to its six plans under one harvest limit."""
    plans = ["HRS", "LRS", *(f"{plan}, {limit}" for plan in _HARVESTED_PLANS)]
    pair = anova(result.sel(scenario=plans)).pairs.loc[(f"SRRH, {limit}", f"SURH, {limit}")]
    return bool(pair["difference"] > 0 and pair["beyond_chance"])


def _sensitivities(varied: xr.Dataset) -> list[Comparison]:
    """Compare with section 5.4, which gives no sizes: only that the first matters more."""
    to_density = _elasticity(varied["sanctuary_density"])
    to_cut_off = _elasticity(varied["cut_off"])
    smaller = Rule("smaller than to density", -abs(to_density), abs(to_density))
    name = "Final bushels, per change in"
    return [
        Comparison(f"{name} sanctuary density", to_density, "sensitive", above(0)),
        Comparison(f"{name} the density cut-off", to_cut_off, "not very", smaller),
    ]


def _elasticity(bushels: xr.DataArray) -> float:
    """Find the share by which the final bushels change, over the share by which a setting does."""
    final = bushels.isel(time=-1).mean("replicate").to_series()
    return float(np.polyfit(final.index, final / final.loc[0.0], 1)[0])
