"""Charts of a run in the manner of Powell et al. (1994), and the paper's main figures."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatfall.core.palette import BLUE, GREEN, VERMILION
from spatfall.formats.output.pictures import save_figure
from spatfall.population.energy_flow.budgets import by_year
from spatfall.population.energy_flow.cases import published_cases

_DENSITY = "oysters per m²"
_SINGLE_RUNS = {
    3: (1, "no deaths, so the reef crowds"),
    11: (24, "99.9% a year from class 5, in winter"),
    12: (29, "99.9% a year from class 5, in summer"),
    19: (44, "Chesapeake Bay, 99% a year from class 5, in summer"),
}


def draw_run(result: xr.Dataset, title: str, path: Path) -> None:
    """Draw a run's size classes and density through time, its spawn and its final sizes."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    figure.suptitle(title)
    classes, through_time, spawn, final = figure.subplots(2, 2).flat

    numbers = result["by_flesh"].values.T
    top = np.ceil(np.log10(numbers.max()))
    shading = classes.pcolormesh(
        _years(result), result["size_class"], np.log10(numbers.clip(10 ** (top - 6))), vmax=top
    )
    figure.colorbar(shading, label=f"log₁₀ {_DENSITY}")
    classes.set(xlabel="years", ylabel="size class, by flesh")

    for name, label, colour in (
        ("density", "all", BLUE),
        ("adults", "adults", GREEN),
        ("market", "market shells", VERMILION),
    ):
        through_time.plot(_years(result), result[name], color=colour, label=label)
    _log_density(through_time, result["density"].values)

    yearly = by_year(result)["spawn_kcal_per_m2"]
    spawn.bar(yearly.index, yearly, color=BLUE)
    spawn.set(xlabel="year", ylabel="spawn, kcal per m²")
    spawn.locator_params("x", integer=True)

    at = result["size_class"].values
    final.bar(at - 0.2, result["by_flesh"][-1], 0.4, color=BLUE, label="by flesh")
    final.bar(at + 0.2, result["by_shell"][-1], 0.4, color=VERMILION, label="by shell")
    final.set(xlabel="size class at the end", ylabel=_DENSITY, xticks=at)
    final.legend()
    save_figure(figure, path)


def draw_paper(runs: Mapping[int, xr.Dataset], folder: Path) -> None:
    """Draw the paper's main figures into `folder`, from runs by case number."""
    for number, (case, label) in _SINGLE_RUNS.items():
        title = f"After Powell et al. (1994), Figure {number}. Case {case}: {label}"
        draw_run(runs[case], title, folder / f"powell-figure-{number}.png")
    _draw_size_limits(runs, folder / "powell-figure-17.png")
    _draw_tables(runs, folder / "powell-tables-3-to-7.png")


def _draw_size_limits(runs: Mapping[int, xr.Dataset], path: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    figure.suptitle("After Powell et al. (1994), Figure 17: 99% a year above a size limit")
    shown = np.concatenate([runs[case]["density"] for case in range(34, 40)])
    limits = {34: "2.5 in", 36: "3 in", 38: "3.5 in"}
    for axes, (case, limit) in zip(figure.subplots(1, 3), limits.items(), strict=True):
        for run, season, colour in (
            (runs[case], "summer", VERMILION),
            (runs[case + 1], "winter", BLUE),
        ):
            axes.plot(_years(run), run["density"], color=colour, label=f"deaths in {season}")
        axes.set_title(limit)
        _log_density(axes, shown)
    save_figure(figure, path)


def _draw_tables(runs: Mapping[int, xr.Dataset], path: Path) -> None:
    figure = Figure(figsize=(7, 7), layout="constrained")
    axes = figure.subplots()
    span = np.array([1e-3, 1e6])
    axes.fill_between(span, span / 3, span * 3, color="0.9", label="within a factor of 3")
    for bay, colour, marker in (("galveston", VERMILION, "o"), ("chesapeake", BLUE, "s")):
        points = {
            str(case.case): (case.final_density_per_m2, float(runs[case.case]["density"][-1]))
            for case in published_cases().values()
            if case.bay == bay and case.final_density_per_m2
        }
        published, simulated = zip(*points.values(), strict=True)
        axes.scatter(
            published, simulated, color=colour, marker=marker, label=f"{bay.capitalize()} Bay"
        )
        outside = sorted((x, y, name) for name, (x, y) in points.items() if not 1 / 3 <= y / x <= 3)
        last_x = last_y = 0.0
        for x, y, name in outside:
            is_hidden = np.allclose([last_x, last_y], [x, y], rtol=0.2)
            offset = (0, -15 if is_hidden else 6)
            axes.annotate(name, (x, y), offset, textcoords="offset points", ha="center")
            last_x, last_y = x, y
    axes.set(
        xscale="log",
        yscale="log",
        xlim=(0.5, 2e5),
        ylim=(5e-3, 1e6),
        title="Density after six years, by case",
    )
    axes.set(xlabel=f"Powell et al. (1994), {_DENSITY}", ylabel=f"spatfall, {_DENSITY}")
    axes.legend(loc="upper left")
    save_figure(figure, path)


def _years(result: xr.Dataset) -> np.ndarray:
    return np.linspace(0, len(np.unique(result["year"])), result.sizes["day"])


def _log_density(axes: Axes, densities: np.ndarray) -> None:
    axes.set(xlabel="years", ylabel=_DENSITY, yscale="log")
    axes.set_ylim(max(densities.min() / 30, densities.max() / 1e9), densities.max() * 2)
    axes.legend()
