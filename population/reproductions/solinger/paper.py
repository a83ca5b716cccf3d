"""Solinger et al. (2022), computed afresh. Only surfaces are fitted; all else is predicted."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spatfall.formats.output.pictures import save_figure
from spatfall.population.reproductions.findings import Comparison, within
from spatfall.population.surface_area.bed import delaware_bed
from spatfall.population.surface_area.interface import SurfaceAreaModel
from spatfall.population.surface_area.settings import Sweep

_DISEASE = 0.1


class _Results(NamedTuple):
    """From the Results. All but the last three are at the largest catch, with disease at 0.1."""

    figure: int
    fishing: float
    catch_millions: float
    cultch_kg_m2: float
    market_oysters_m2: float
    extinct_above_fishing: float
    extinct_above_disease: float
    unfished_live_share: float


_PUBLISHED = {
    # Its catch is the 3.8 printed for disease at 0.05, less the half million for each 0.05 more.
    "shell-rock": _Results(3, 0.25, 3.3, 2.1, 29, 0.36, 0.55, 0.56),
    "high-mortality": _Results(4, 0.15, 3.5, 0.22, 9, 0.24, 0.35, 0.74),
    "medium-mortality": _Results(5, 0.10, 3.0, 1.9, 23, 0.23, 0.42, 0.50),
}


def reproduce(figures: Path | None = None) -> list[Comparison]:
    models = {name: SurfaceAreaModel(delaware_bed(name)) for name in _PUBLISHED}
    if figures is not None:
        _draw(models, figures)
    return [
        each._replace(name=f"{name}: {each.name}")
        for name, model in models.items()
        for each in (*_surfaces(model), *_predictions(model, _PUBLISHED[name]))
    ]


def _surfaces(model: SurfaceAreaModel) -> Iterator[Comparison]:
    for given in model.bed.recruitment.surfaces or []:
        fishing, disease = given.fishing_per_year, given.disease_per_year
        ours = float(model.simulate(fishing, disease)["surface_ha"][-1])
        name = f"surface at F = {fishing:g}, D = {disease:g}, ha"
        yield within(name, ours, given.surface_ha, "fitted", 0.15)


def _predictions(model: SurfaceAreaModel, paper: _Results) -> Iterator[Comparison]:
    both = model.reference_points(_DISEASE)
    points, steady = both.sel(horizon="end_of_run"), both.sel(horizon="steady")
    best, catch = float(points["fishing_per_year"]), float(points["catch_per_month"]) / 1e6
    bounds = paper.fishing - 0.05, paper.fishing + 0.05
    yield Comparison("F at the largest catch, D = 0.1", best, paper.fishing, "predicted", *bounds)
    yield within("that catch, millions a month", catch, paper.catch_millions, "predicted", 0.2)

    # The bed's area is not printed, and cancels in the ratio.
    at_papers = model.simulate(paper.fishing, _DISEASE).isel(month=-1)
    cultch_g = 1000 * float(at_papers["cultch_kg_m2"] / at_papers["market_oysters_m2"])
    papers_cultch_g = round(1000 * paper.cultch_kg_m2 / paper.market_oysters_m2)
    levels = np.arange(111) / 200  # the paper's range
    fished, diseased = model.sweep(levels, [0]), model.sweep([0], levels)
    fishing, disease = (levels[each["oysters"].values.ravel() >= 1] for each in (fished, diseased))
    live_share = float(fished["live_share"][0, 0])
    limit = float(steady["fishing_limit_per_year"])
    untargeted: list[tuple[str, float, float | str]] = [
        (f"cultch to a market oyster at F = {paper.fishing:g}, g", cultch_g, papers_cultch_g),
        ("highest F that leaves oysters, D = 0", fishing.max(), paper.extinct_above_fishing),
        ("highest D to 0.55 that does, F = 0", disease.max(), paper.extinct_above_disease),
        ("live share of the surface, unfished", live_share, paper.unfished_live_share),
        ("highest F that lasts for ever, D = 0.1", limit, "not given"),
    ]
    for name, ours, published in untargeted:
        yield Comparison(name, float(ours), published, "predicted")


def _draw(models: dict[str, SurfaceAreaModel], folder: Path) -> None:
    from spatfall.population.surface_area import charts

    sweeps = {name: model.sweep(*Sweep().grid()) for name, model in models.items()}
    save_figure(charts.live_shares(sweeps), folder / "solinger-2-live-share.png")
    for name, model in models.items():
        path = folder / f"solinger-{_PUBLISHED[name].figure}-{name}.png"
        save_figure(charts.heat_maps(name, model, sweeps[name]), path)
