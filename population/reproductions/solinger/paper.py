"""The findings of Solinger et al. (2022) beside those of our surface-area model.

The recruitment curves are fitted to the printed surfaces. The paper's misprints were mended with
its other results in view, so those count as chosen after looking.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spatfall.formats.output.pictures import save_figure
from spatfall.population.reproductions import known_differences
from spatfall.population.reproductions.findings import (
    IS_GONE,
    SURVIVES,
    Comparison,
    above,
    count_finding,
    number_finding,
    with_known,
)
from spatfall.population.surface_area.bed import delaware_bed
from spatfall.population.surface_area.model import SurfaceAreaModel
from spatfall.population.surface_area.settings import Sweep

_DISEASE = 0.1
_MORTALITY_LEVELS = np.arange(111) / 200  # the paper's range, 0 to 0.55 a year


class _Published(NamedTuple):
    """One bed group's figures in the paper's Results. Mortalities are shares a year."""

    figure: int
    best_fishing: float
    """The fishing with the largest catch, with disease at 0.1. The next three go with it."""
    catch_millions: float
    cultch_kg_m2: float
    market_oysters_m2: float
    extinct_above_fishing: float
    extinct_above_disease: float
    unfished_live_share: float
    other_catches_millions: Mapping[tuple[float, float], float]
    """Monthly catches, by fishing and disease."""


class _Thresholds(NamedTuple):
    """Our mortalities at which a bed's fate turns in month 800, as shares a year."""

    best_fishing: float
    fishing_limit: float
    """The most fishing that does not collapse the bed. This and the last have disease at 0.1."""
    extinct_above_fishing: float
    """With no disease."""
    extinct_above_disease: float
    """With no fishing."""


_PUBLISHED = {
    # Its catch is the 3.8 printed for disease at 0.05, less the half million for each 0.05 more.
    "shell-rock": _Published(3, 0.25, 3.3, 2.1, 29, 0.36, 0.55, 0.56, {(0.25, 0.05): 3.8}),
    # The disease that goes with its 5.1 is not printed. Assumed: 0.05, as for the other two peaks.
    "high-mortality": _Published(
        4, 0.15, 3.5, 0.22, 9, 0.24, 0.35, 0.74, {(0.1, 0.1): 3.4, (0.15, 0.05): 5.1}
    ),
    "medium-mortality": _Published(5, 0.10, 3.0, 1.9, 23, 0.23, 0.42, 0.50, {(0.1, 0.05): 4.5}),
}


def reproduce(figures: Path | None = None) -> list[Comparison]:
    """Run the paper's bed groups and compare them with it, drawing into `figures` if given."""
    models = {name: SurfaceAreaModel(delaware_bed(name)) for name in _PUBLISHED}
    if figures is not None:
        _draw(models, figures)
    comparisons, thresholds = [], {}
    for name, model in models.items():
        thresholds[name], results = _results(model, _PUBLISHED[name])
        for each in (*_surfaces(model), *results):
            comparisons.append(each._replace(name=f"{name}: {each.name}"))
    comparisons += _conclusions(models, thresholds)
    return with_known(comparisons, known_differences.SOLINGER)


def _surfaces(model: SurfaceAreaModel) -> Iterator[Comparison]:
    """Compare with the surfaces that the bed's recruitment curve is fitted to."""
    for printed in model.bed.recruitment.surfaces or []:
        fishing, disease = printed.fishing_per_year, printed.disease_per_year
        ours = float(model.simulate(fishing, disease)["surface_ha"][-1])
        name = f"surface at F = {fishing:g}, D = {disease:g}, ha"
        yield number_finding(name, ours, printed.surface_ha, "fitted")


def _results(model: SurfaceAreaModel, paper: _Published) -> tuple[_Thresholds, list[Comparison]]:
    """Find one bed's thresholds, and compare its figures with the paper's Results."""
    points = model.reference_points(_DISEASE)
    end_of_run, steady = points.sel(horizon="end_of_run"), points.sel(horizon="steady")
    fished, diseased = model.sweep(_MORTALITY_LEVELS, [0]), model.sweep([0], _MORTALITY_LEVELS)
    ours = _Thresholds(
        best_fishing=float(end_of_run["fishing_per_year"]),
        fishing_limit=float(end_of_run["fishing_limit_per_year"]),
        extinct_above_fishing=_MORTALITY_LEVELS[fished["oysters"].values.ravel() >= 1].max(),
        extinct_above_disease=_MORTALITY_LEVELS[diseased["oysters"].values.ravel() >= 1].max(),
    )
    # The bed's area is not printed, and cancels in this ratio.
    at_papers_best = model.simulate(paper.best_fishing, _DISEASE).isel(month=-1)
    cultch_g = 1000 * float(at_papers_best["cultch_kg_m2"] / at_papers_best["market_oysters_m2"])
    return ours, [
        number_finding("F at the largest catch, D = 0.1", ours.best_fishing, paper.best_fishing),
        number_finding(
            "that catch, millions a month",
            float(end_of_run["catch_per_month"]) / 1e6,
            paper.catch_millions,
        ),
        *(
            number_finding(
                f"catch at F = {fishing:g}, D = {disease:g}, millions a month",
                float(model.simulate(fishing, disease)["catch_per_month"][-1]) / 1e6,
                published,
            )
            for (fishing, disease), published in paper.other_catches_millions.items()
        ),
        number_finding(
            f"cultch to a market oyster at F = {paper.best_fishing:g}, g",
            cultch_g,
            round(1000 * paper.cultch_kg_m2 / paper.market_oysters_m2),
        ),
        number_finding(
            "highest F that leaves oysters, D = 0",
            ours.extinct_above_fishing,
            paper.extinct_above_fishing,
        ),
        number_finding(
            "highest D to 0.55 that does, F = 0",
            ours.extinct_above_disease,
            paper.extinct_above_disease,
        ),
        number_finding(
            "live share of the surface, unfished",
            float(fished["live_share"][0, 0]),
            paper.unfished_live_share,
        ),
        Comparison(
            "highest F that lasts for ever, D = 0.1",
            float(steady["fishing_limit_per_year"]),
            "not given",
        ),
    ]


def _conclusions(
    models: Mapping[str, SurfaceAreaModel], thresholds: Mapping[str, _Thresholds]
) -> list[Comparison]:
    """Compare with what the paper concludes across its bed groups."""
    beds = thresholds.values()
    most_fishing = {name: each.extinct_above_fishing for name, each in thresholds.items()}
    shell_rock = most_fishing.pop("shell-rock")
    return [
        Comparison(
            "high-mortality: share of oysters left at F = 0.2, D = 0.1",
            _share_left(models["high-mortality"], 0.2, _DISEASE),
            "extinct",
            IS_GONE,
        ),
        Comparison(
            "Highest F that leaves oysters, Shell Rock over the next bed",
            shell_rock / max(most_fishing.values()),
            "the most",
            above(1),
        ),
        count_finding(
            "Beds that bear more disease than fishing",
            (bed.extinct_above_disease > bed.extinct_above_fishing for bed in beds),
        ),
        count_finding(
            "Beds that survive D = 0.25, unfished",
            (SURVIVES.admits(_share_left(model, 0, 0.25)) for model in models.values()),
        ),
        count_finding(
            "Beds whose catch falls faster above the best F than below",
            (bed.fishing_limit - bed.best_fishing < bed.best_fishing for bed in beds),
        ),
    ]


def _share_left(model: SurfaceAreaModel, fishing: float, disease: float) -> float:
    """Divide the oysters of month 800 by those of the unfished bed."""
    oysters = model.simulate(fishing, disease)["oysters"]
    return float(oysters[-1] / oysters[0])


def _draw(models: Mapping[str, SurfaceAreaModel], folder: Path) -> None:
    """Draw the paper's Figures 2 to 5."""
    from spatfall.population.surface_area import charts

    sweeps = {name: model.sweep(*Sweep().grid()) for name, model in models.items()}
    save_figure(charts.live_shares(sweeps), folder / "solinger-2-live-share.png")
    for name, model in models.items():
        path = folder / f"solinger-{_PUBLISHED[name].figure}-{name}.png"
        save_figure(charts.heat_maps(name, model, sweeps[name]), path)
