"""The experiment of Kjelland et al. (2015), sections 5.3 to 7, on given water and larvae."""

from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError
from spatfall.core.tasks import TaskMap, one_by_one
from spatfall.population.agents.conditions import conditions
from spatfall.population.projection.project import project
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.variance import anova, final_bushels
from spatfall.population.reef.years import whole_years_of
from spatfall.population.reproductions.findings import Comparison, within
from spatfall.population.reproductions.kjelland.calibration import (
    REFERENCE_DEATHS_PER_DAY,
    chesapeake_length_mm,
    cohort_lengths_mm,
    mid_bay_water,
)
from spatfall.population.reproductions.kjelland.sensitivity import sensitivity

LIMITS = {
    "10% of spat left": {"spat_share": 0.9},
    "50% of spat left": {"spat_share": 0.5},
    "50% of all left": {"share": 0.5},
}
BASELINE = "10% of spat left"
_LATE = "last three years over the first three"
# Table 4: the high-relief reefs and the rotation, with reefs numbered from upstream.
HARVESTED = {
    "LRAH": ([], [list(range(1, 11))]),
    "LRRH": ([], [[1, 2, 3], [4, 5, 6, 7], [8, 9, 10]]),
    "SRRH": ([3, 4, 8, 10], [[1, 2], [5, 6], [7, 9]]),
    "SURH": ([1, 2, 3, 4], [[5, 6], [7, 8], [9, 10]]),
}


def paper_settings(reef_names: list[str], **changed: object) -> PopulationSettings:
    """The 14 combinations, such as "SRRH, 50% of spat left". The names run from upstream."""
    if len(reef_names) != 10:
        raise InputError(f"the paper has ten reefs, not {len(reef_names)}", "Give ten.")

    def named(numbers: list[int]) -> list[str]:
        return [reef_names[number - 1] for number in numbers]

    scenarios: dict[str, object] = {"HRS": {"high_relief": reef_names}, "LRS": {}}
    for name, (high_relief, rotation) in HARVESTED.items():
        reefs = {"high_relief": named(high_relief), "rotation": [*map(named, rotation)]}
        scenarios |= {f"{name}, {limit}": {**reefs, "harvest": LIMITS[limit]} for limit in LIMITS}
    as_in_paper = {"scenarios": scenarios, "recruitment": {"weighting": "shares"}}
    return PopulationSettings.model_validate(as_in_paper | changed)


def reproduce(
    areas_m2: xr.DataArray,
    water: xr.Dataset,
    probability: xr.DataArray,
    figures: Path | None = None,
    map_tasks: TaskMap = one_by_one,
    replicates: int = 25,
) -> list[Comparison]:
    """The inputs are those of `project`, for ten reefs in order from upstream."""
    names = [str(name) for name in areas_m2["reef"].values]
    order, given = _like_the_papers_years(water), (areas_m2, water, probability, 0, map_tasks)
    experiment = partial(paper_settings, names, replicates=replicates)
    settings = experiment(year_order=order)
    result = project(settings, *given)
    mixed = [f"{name}, {BASELINE}" for name in ("SRRH", "SURH")]
    varied = sensitivity(settings, mixed[0], *given)

    typical = float(probability.sel(source=names, destination=names).sum("destination").mean())
    weighted = experiment(
        year_order=order,
        scenarios={name: settings.scenarios[name] for name in mixed},
        recruitment={"reference_success": min(typical, 1)},
    )
    scattered, upstream = final_bushels(project(weighted, *given)).mean()
    in_turn = project(experiment(scenarios={mixed[0]: settings.scenarios[mixed[0]]}), *given)
    lengths_mm = cohort_lengths_mm(settings.agents, mid_bay_water(), 6)
    if figures:
        from spatfall.population.reproductions.kjelland.figures import draw

        draw(figures, result, varied, lengths_mm, list(LIMITS))
    return [
        *_calibrated(settings, lengths_mm.tolist()),
        *_scenarios(result),
        Comparison(
            f"Scattered sanctuaries: {_LATE}, with the given years in turn",
            float(_trend(in_turn).iloc[0]),
            "persists",
            "predicted",
        ),
        Comparison(
            "Scattered over upstream, with spat weighted by transport",
            scattered / upstream,
            "above 1",
            "predicted",
        ),
        *(
            Comparison(name, _response(varied[analysis]), finding, "predicted")
            for name, analysis, finding in (
                (
                    "Final bushels, per change in sanctuary density",
                    "sanctuary_density",
                    "sensitive",
                ),
                ("Final bushels, per change in the density cut-off", "cut_off", "not very"),
            )
        ),
    ]


def _like_the_papers_years(water: xr.Dataset) -> list[int]:
    """Of fewer than eight years, the freshest stands for the paper's wet ones, 2005 and 2011."""
    years = whole_years_of(water)
    if not 1 < len(years) < 8:
        return years
    salinity = water["salinity"].groupby("time.year").mean(...)
    wet = int(salinity.sel(year=years).idxmin())
    others = cycle(year for year in years if year != wet)
    return [wet if year in (2005, 2011) else next(others) for year in range(2005, 2013)]


def _trend(result: xr.Dataset) -> pd.Series:
    """Of market bushels, over a whole rotation at each end so that no reef's turn decides it."""
    bushels = result["market_bushels"].sum("reef").mean("replicate").to_pandas().T
    return bushels.iloc[-36:].mean() / bushels.iloc[1:37].mean()


def _calibrated(settings: PopulationSettings, lengths_mm: list[float]) -> list[Comparison]:
    water = mid_bay_water()
    daily = conditions(settings.agents, {str(name): water[name].values[:, None] for name in water})
    deaths = float(daily.death.mean())
    return [
        within("Deaths a day in mid-Bay water", deaths, REFERENCE_DEATHS_PER_DAY, "fitted", 0.05),
        *(
            Comparison(
                f"Length at age {age} against Coakley (2004), mm",
                lengths_mm[age],
                round(chesapeake_length_mm(age), 1),
                "fitted" if age <= 3 else "predicted",
            )
            for age in (0, 1, 2, 3, 5)
        ),
    ]


def _scenarios(result: xr.Dataset) -> list[Comparison]:
    means = result[["market_bushels", "stock"]].sum("reef").mean("replicate")
    bushels, stock = (means[name].to_pandas().T for name in ("market_bushels", "stock"))
    final, trend = bushels.iloc[-1], _trend(result)
    baselines = [name for name in final.index if name.partition(", ")[2] in ("", BASELINE)]
    yearly, rotated = f"LRAH, {BASELINE}", f"LRRH, {BASELINE}"

    def trends(name: str) -> list[float]:
        return [trend[f"{name}, {limit}"] for limit in LIMITS]

    def predicted(name: str, ours: float, published: float | str, **bounds: float) -> Comparison:
        return Comparison(name, float(ours), published, "predicted", **bounds)

    return [
        predicted(
            "High- over low-relief sanctuaries, final bushels",
            final["HRS"] / final["LRS"],
            round(2_509_760 / 281_600, 1),
            at_least=5,
            at_most=15,
        ),
        predicted("High-relief sanctuaries, final bushels", final["HRS"], 2_509_760),
        predicted("Low-relief sanctuaries, final bushels", final["LRS"], 281_600),
        predicted(
            "Yearly harvest: share of the stock left after four years",
            stock[yearly].iloc[48] / stock[yearly].iloc[0],
            "next to nothing",
            at_most=0.01,
        ),
        predicted(
            f"Rotation alone: {_LATE}, best limit", max(trends("LRRH")), "declines", at_most=1
        ),
        *(
            predicted(f"{words}: {_LATE}, worst limit", min(trends(name)), "persists", at_least=0.5)
            for name, words in (("SRRH", "Scattered sanctuaries"), ("SURH", "Upstream sanctuaries"))
        ),
        predicted(
            "Yearly against rotated harvest: Bonferroni's p",
            anova(result.sel(scenario=baselines)).pairs.loc[(yearly, rotated), "p"],
            "above 0.10",
        ),
        *(
            predicted(
                f"Scattered over upstream sanctuaries, {limit}",
                final[f"SRRH, {limit}"] / final[f"SURH, {limit}"],
                "above 1",
            )
            for limit in LIMITS
        ),
    ]


def _response(bushels: xr.DataArray) -> float:
    """The share by which the final bushels change, over the share by which the setting does."""
    final = bushels.isel(time=-1).mean("replicate").to_series()
    return float(np.polyfit(final.index, final / final.loc[0.0], 1)[0])
