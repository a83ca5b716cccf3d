"""The densities and findings of Powell et al. (1994), computed afresh.

No number is fitted. But two unclear passages were read with the tabulated densities in view (see
the manual), so the count within a factor of 3 is marked as fitted.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import xarray as xr
from scipy.stats import spearmanr

from spatfall.population.energy_flow.budgets import by_year
from spatfall.population.energy_flow.cases import STOCKS_PER_M2, published_cases
from spatfall.population.energy_flow.simulation import simulate
from spatfall.population.reproductions.findings import Comparison

Runs = Mapping[int, xr.Dataset]
_Pairs = list[tuple[int, int]]
_ABOVE_ONE = math.nextafter(1, 2)

# Cases that differ in one thing. The first of each pair is the one that the paper finds denser.
_WINTER_SUMMER = [(24, 29), (25, 28), (48, 47), (35, 34), (37, 36), (39, 38)]
_WINTER_SUMMER_WITH_JUVENILES = [(33, 30), (32, 31), (42, 43), (49, 46), (50, 45)]
_SOUTH_NORTH = [(25, 48), (28, 47), (30, 46), (43, 45), (33, 49), (42, 50)]
_HIGHER_LOWER_LIMIT = [(36, 34), (38, 36), (37, 35), (39, 37)]
_WITHOUT_WITH_SPRING_BLOOM = [(14, 9), (13, 7), (12, 6), (11, 4), (19, 23), (21, 22)]


def reproduce(figures: Path | None = None) -> list[Comparison]:
    runs = {number: simulate({"case": number}) for number in published_cases()}
    if figures:
        from spatfall.population.energy_flow.figures import draw_paper

        draw_paper(runs, figures)
    ours = {number: float(run["density"][-1]) for number, run in runs.items()}
    return [
        *_tables(runs, ours),
        *_season(ours),
        *_latitude(runs, ours),
        *_size_limits(runs, ours),
        *_crowding_and_food(ours),
    ]


def _tables(runs: Runs, ours: dict[int, float]) -> list[Comparison]:
    theirs = _published()
    pairs = np.array([(ours[number], density) for number, density in theirs.items()])
    is_close = abs(np.log(pairs[:, 0] / pairs[:, 1])) <= np.log(3)
    spawn = [
        (by_year(runs[number])["spawn_kcal_per_m2"].iloc[-1], case.final_spawn_kcal_per_m2)
        for number, case in published_cases().items()
        if number in theirs
    ]
    ranks, spawn_ranks = (float(spearmanr(each).statistic) for each in (pairs, spawn))
    return [
        Comparison("36 final densities: rank correlation", ranks, 1, "predicted", 0.9),
        Comparison(
            "36 final densities: within a factor of 3", int(is_close.sum()), 36, "fitted", 24
        ),
        Comparison("36 spawns of year 6: rank correlation", spawn_ranks, 1, "predicted"),
    ]


def _season(ours: dict[int, float]) -> list[Comparison]:
    theirs, tabulated = _published(), _WINTER_SUMMER[:3]
    name = "Density, winter over summer deaths"
    return [
        _all_pairs("Denser with winter than summer deaths of adults", ours, _WINTER_SUMMER),
        _ratio(f"{name} of adults", ours, tabulated, _ABOVE_ONE),
        Comparison(
            f"{name} of juveniles too: less than of adults",
            _mean_ratio(ours, _WINTER_SUMMER_WITH_JUVENILES),
            _mean_ratio(theirs, _WINTER_SUMMER_WITH_JUVENILES),
            "predicted",
            at_most=_mean_ratio(ours, tabulated),
        ),
        _ratio(f"{name} at only 90% (cases 26, 27)", ours, [(26, 27)]),
        _ratio(f"{name} with late blooms (cases 40, 41)", ours, [(40, 41)]),
        _ratio("Density, late over early blooms, summer deaths", ours, [(41, 29)], _ABOVE_ONE),
    ]


def _latitude(runs: Runs, ours: dict[int, float]) -> list[Comparison]:
    spawn = {number: float(run["spawned"].sum()) for number, run in runs.items()}
    weight = {number: float(run["flesh"][-1]) / ours[number] for number, run in runs.items()}
    heavier = 1 / _mean_ratio(weight, _SOUTH_NORTH)
    return [
        _all_pairs("Denser in Galveston than Chesapeake Bay", ours, _SOUTH_NORTH),
        _all_pairs("More spawn in Galveston than Chesapeake Bay", spawn, _SOUTH_NORTH),
        _ratio("Density, Galveston over Chesapeake", ours, _SOUTH_NORTH, _ABOVE_ONE),
        Comparison(
            "Mean weight, Chesapeake over Galveston", heavier, "larger", "predicted", _ABOVE_ONE
        ),
    ]


def _size_limits(runs: Runs, ours: dict[int, float]) -> list[Comparison]:
    start, cases = sum(STOCKS_PER_M2["medium"]), published_cases()
    legal = {
        number: float(run["by_flesh"][-1, cases[number].from_class - 1 :].sum())
        for number, run in runs.items()
    }
    name = "Final over first density, limit"
    low, middle, high = ([ours[n] / start, ours[n + 1] / start] for n in (34, 36, 38))
    return [
        _all_pairs("Denser at a higher size limit", ours, _HIGHER_LOWER_LIMIT),
        _all_pairs("More legal oysters at a higher size limit", legal, _HIGHER_LOWER_LIMIT),
        Comparison(f"{name} 2.5 in, better season", max(low), "falls fast", "predicted", 0, 0.5),
        Comparison(f"{name} 3 in, both seasons", geometric_mean(middle), "between", "predicted"),
        Comparison(f"{name} 3.5 in, worse season", min(high), "rises", "predicted", _ABOVE_ONE),
    ]


def _crowding_and_food(ours: dict[int, float]) -> list[Comparison]:
    denser = _all_pairs("Denser without a spring bloom", ours, _WITHOUT_WITH_SPRING_BLOOM)
    return [
        Comparison(
            "Density with no deaths (case 1)", ours[1], sum(STOCKS_PER_M2["high"]), "predicted"
        ),
        denser._replace(at_least=-math.inf),
    ]


def _published() -> dict[int, float]:
    cases = published_cases().values()
    return {each.case: each.final_density_per_m2 for each in cases if each.final_density_per_m2}


def _all_pairs(name: str, values: Mapping[int, float], pairs: _Pairs) -> Comparison:
    agreeing = sum(values[first] > values[second] for first, second in pairs)
    return Comparison(f"{name}: pairs of cases", agreeing, len(pairs), "predicted", len(pairs))


def _mean_ratio(values: Mapping[int, float], pairs: _Pairs) -> float:
    return geometric_mean(values[first] / values[second] for first, second in pairs)


def _ratio(
    name: str, ours: dict[int, float], pairs: _Pairs, least: float = -math.inf
) -> Comparison:
    theirs = _mean_ratio(_published(), pairs)
    return Comparison(name, _mean_ratio(ours, pairs), theirs, "predicted", least)
