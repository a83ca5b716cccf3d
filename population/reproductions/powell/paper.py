"""The tables and findings of Powell et al. (1994) beside those of our energy-flow model.

No coefficient is fitted. But the reading of the paper's unclear passages was picked from about 60
by the tabulated densities. So those count as fitted, and all else as chosen after looking.
"""

from collections.abc import Mapping
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.stats import spearmanr

from spatfall.population.energy_flow.budgets import by_year
from spatfall.population.energy_flow.cases import STOCKS_PER_M2, published_cases
from spatfall.population.energy_flow.simulation import simulate
from spatfall.population.reproductions import known_differences
from spatfall.population.reproductions.findings import (
    FALLS_FAST,
    Comparison,
    above,
    count_finding,
    near,
    near_ratio,
    number_finding,
    ratio_between,
    with_known,
)

_ByCase = Mapping[int, float]
_Pairs = list[tuple[int, int]]

_FIRST_MARKET_CLASS = 6
_CASES = published_cases()
_PUBLISHED_DENSITY = {
    number: case.final_density_per_m2
    for number, case in _CASES.items()
    if case.final_density_per_m2
}
_PUBLISHED_SPAWN = {
    number: case.final_spawn_kcal_per_m2
    for number, case in _CASES.items()
    if case.final_spawn_kcal_per_m2
}

# Cases of Table 2 that differ in one thing, in the order of each name.
_WINTER_SUMMER_TABULATED = [(24, 29), (25, 28), (48, 47)]
_WINTER_SUMMER_SIZE_LIMITS = [(35, 34), (37, 36), (39, 38)]
_WINTER_SUMMER_WITH_JUVENILES = [(33, 30), (32, 31), (42, 43), (49, 46), (50, 45)]
_SOUTH_NORTH = [(25, 48), (28, 47), (30, 46), (43, 45), (33, 49), (42, 50)]
_HIGHER_LOWER_LIMIT = [(36, 34), (38, 36), (37, 35), (39, 37)]
_WITHOUT_WITH_SPRING_BLOOM = [(14, 9), (13, 7), (12, 6), (11, 4), (19, 23), (21, 22)]
_MORE_FEWER_RECRUITS = [(13, 15), (11, 19), (12, 21), (6, 22), (4, 23)]  # Table 5
_SPARSE_CROWDED = [(19, 11), (21, 12)]  # Figure 10
_YOUNGER_OLDER_DYING = [(8, 5), (9, 6), (10, 8)]  # Figures 5 to 8
_ADULTS_JUVENILES_DYING = [(4, 7), (6, 9), (11, 13), (12, 14)]  # Table 4


class _Outcomes(NamedTuple):
    """What our runs give, by case, on a square metre. Stocks are those of the last day."""

    density: _ByCase
    mean_weight_g: _ByCase
    market: _ByCase
    """Oysters of 3 inches or more, by flesh as in the paper."""
    legal: _ByCase
    """Oysters above the case's own size limit."""
    last_year_spawn_kcal: _ByCase
    total_spawn_kcal: _ByCase


def reproduce(figures: Path | None = None) -> list[Comparison]:
    """Run the paper's 51 cases and compare them with it, drawing into `figures` if given."""
    runs = {number: simulate({"case": number}) for number in _CASES}
    if figures:
        from spatfall.population.energy_flow.figures import draw_paper

        draw_paper(runs, figures)
    ours = _outcomes(runs)
    comparisons = [
        *_tables(ours),
        *_season(ours),
        *_latitude(ours),
        *_size_limits(ours),
        *_crowding_and_food(ours),
        *_mortality(ours),
    ]
    return with_known(comparisons, known_differences.POWELL)


def _outcomes(runs: Mapping[int, xr.Dataset]) -> _Outcomes:
    def from_class(number: int, first: int) -> float:
        return float(runs[number]["by_flesh"][-1, first - 1 :].sum())

    density = {number: float(run["density"][-1]) for number, run in runs.items()}
    return _Outcomes(
        density=density,
        mean_weight_g={
            number: float(run["flesh"][-1]) / density[number] for number, run in runs.items()
        },
        market={number: from_class(number, _FIRST_MARKET_CLASS) for number in runs},
        legal={number: from_class(number, _CASES[number].from_class) for number in runs},
        last_year_spawn_kcal={
            number: by_year(run)["spawn_kcal_per_m2"].iloc[-1] for number, run in runs.items()
        },
        total_spawn_kcal={number: float(run["spawned"].sum()) for number, run in runs.items()},
    )


def _tables(ours: _Outcomes) -> list[Comparison]:
    """Compare with Tables 3 to 7. Ranks and the factor of 3 are our own summaries."""
    densities = np.array([(ours.density[case], each) for case, each in _PUBLISHED_DENSITY.items()])
    spawns = np.array(
        [(ours.last_year_spawn_kcal[case], each) for case, each in _PUBLISHED_SPAWN.items()]
    )
    within_3 = int((abs(np.log(densities[:, 0] / densities[:, 1])) <= np.log(3)).sum())
    return [
        Comparison("36 final densities: rank correlation", spearmanr(densities).statistic, 1),
        Comparison("36 final densities: within a factor of 3", within_3, 36, basis="fitted"),
        count_finding(
            "36 final densities: within 10%",
            (near(theirs).admits(density) for density, theirs in densities),
            "fitted",
        ),
        Comparison("36 spawns of year 6: rank correlation", spearmanr(spawns).statistic, 1),
        count_finding(
            "36 spawns of year 6: within 10%",
            (near(theirs).admits(spawn) for spawn, theirs in spawns),
        ),
    ]


def _season(ours: _Outcomes) -> list[Comparison]:
    density, name = ours.density, "Density, winter over summer deaths"
    return [
        _all_pairs(
            "Denser with winter than summer deaths of adults",
            density,
            _WINTER_SUMMER_TABULATED + _WINTER_SUMMER_SIZE_LIMITS,
        ),
        _density_ratio(f"{name} of adults", ours, _WINTER_SUMMER_TABULATED),
        # The finding is that the season then makes no difference, so it has no direction.
        number_finding(
            f"{name} of juveniles too: less than of adults",
            _mean_ratio(density, _WINTER_SUMMER_WITH_JUVENILES),
            _mean_ratio(_PUBLISHED_DENSITY, _WINTER_SUMMER_WITH_JUVENILES),
        ),
        _density_ratio(f"{name} at only 90% (cases 26, 27)", ours, [(26, 27)]),
        _density_ratio(f"{name} with late blooms (cases 40, 41)", ours, [(40, 41)]),
        _density_ratio("Density, late over early blooms, summer deaths", ours, [(41, 29)]),
    ]


def _latitude(ours: _Outcomes) -> list[Comparison]:
    heavier = 1 / _mean_ratio(ours.mean_weight_g, _SOUTH_NORTH)
    # Of totals, since a Chesapeake case that does not spawn that year has no ratio of its own.
    published_spawn = _ratio_of_totals(_PUBLISHED_SPAWN, _SOUTH_NORTH)
    return [
        _all_pairs("Denser in Galveston than Chesapeake Bay", ours.density, _SOUTH_NORTH),
        _all_pairs(
            "More spawn in Galveston than Chesapeake Bay", ours.total_spawn_kcal, _SOUTH_NORTH
        ),
        _density_ratio("Density, Galveston over Chesapeake", ours, _SOUTH_NORTH),
        Comparison(
            "Spawn of year 6, Galveston over Chesapeake",
            _ratio_of_totals(ours.last_year_spawn_kcal, _SOUTH_NORTH),
            published_spawn,
            near_ratio(published_spawn),
        ),
        Comparison("Mean weight, Chesapeake over Galveston", heavier, "larger", above(1)),
    ]


def _size_limits(ours: _Outcomes) -> list[Comparison]:
    start = sum(STOCKS_PER_M2["medium"])
    low, middle, high = (
        [ours.density[summer] / start, ours.density[winter] / start]
        for winter, summer in _WINTER_SUMMER_SIZE_LIMITS
    )
    name = "Final over first density, limit"
    return [
        _all_pairs("Denser at a higher size limit", ours.density, _HIGHER_LOWER_LIMIT),
        _all_pairs("More legal oysters at a higher size limit", ours.legal, _HIGHER_LOWER_LIMIT),
        Comparison(f"{name} 2.5 in, better season", max(low), "falls fast", FALLS_FAST),
        Comparison(f"{name} 3 in, both seasons", geometric_mean(middle), "between"),
        Comparison(f"{name} 3.5 in, worse season", min(high), "rises", above(1)),
        Comparison(
            "Density under size limits, winter over summer deaths",
            _mean_ratio(ours.density, _WINTER_SUMMER_SIZE_LIMITS),
            "2 to 4",
            ratio_between(2, 4),
        ),
        Comparison(
            "Spawn of year 6 under size limits, winter over summer deaths",
            _mean_ratio(ours.last_year_spawn_kcal, _WINTER_SUMMER_SIZE_LIMITS),
            "2 to 8",
            ratio_between(2, 8),
        ),
    ]


def _crowding_and_food(ours: _Outcomes) -> list[Comparison]:
    # The paper's high starting stock is what its case 1 ends with.
    stock = STOCKS_PER_M2["high"]
    published_share = sum(stock[_FIRST_MARKET_CLASS - 1 :]) / sum(stock)
    market_share = ours.market[1] / ours.density[1]
    return [
        number_finding("Density with no deaths (case 1)", ours.density[1], sum(stock)),
        number_finding("Share of market size with no deaths", market_share, published_share),
        _all_pairs("More market oysters with fewer recruits", ours.market, _SPARSE_CROWDED),
        _all_pairs("Denser without a spring bloom", ours.density, _WITHOUT_WITH_SPRING_BLOOM),
    ]


def _mortality(ours: _Outcomes) -> list[Comparison]:
    return [
        _density_ratio("Density, 99.9% over 50% mortality (cases 6, 2)", ours, [(6, 2)]),
        _density_ratio(
            "Density, deaths of adults over deaths of juveniles too", ours, _ADULTS_JUVENILES_DYING
        ),
        _all_pairs("Heavier when younger oysters die", ours.mean_weight_g, _YOUNGER_OLDER_DYING),
        _density_ratio("Density, with ten times the recruitment", ours, _MORE_FEWER_RECRUITS),
    ]


def _all_pairs(name: str, values: _ByCase, pairs: _Pairs) -> Comparison:
    """Count the pairs whose first case has the larger value, as all do in the paper."""
    holds = (values[first] > values[second] for first, second in pairs)
    return count_finding(f"{name}: pairs of cases", holds)


def _density_ratio(name: str, ours: _Outcomes, pairs: _Pairs) -> Comparison:
    published = _mean_ratio(_PUBLISHED_DENSITY, pairs)
    return Comparison(name, _mean_ratio(ours.density, pairs), published, near_ratio(published))


def _ratio_of_totals(values: _ByCase, pairs: _Pairs) -> float:
    return sum(values[first] for first, _ in pairs) / sum(values[second] for _, second in pairs)


def _mean_ratio(values: _ByCase, pairs: _Pairs) -> float:
    """Take the geometric mean, over the pairs, of the first case's value over the second's."""
    return geometric_mean(values[first] / values[second] for first, second in pairs)
