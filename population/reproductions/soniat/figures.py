"""The main figures and tables of Soniat et al. (2012) and Cooper (2013), from our model."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spatfall.core import palette
from spatfall.formats.output.pictures import save_figure
from spatfall.population.reproductions.soniat import worked_examples
from spatfall.population.shell_budget import formulae
from spatfall.population.shell_budget.settings import ShellBudgetSettings

_OURS, _THEIRS = palette.BLUE, palette.VERMILION


def draw(
    folder: Path,
    ours: pd.DataFrame,
    theirs: pd.DataFrame,
    titles: dict[str, str],
    harvests: pd.DataFrame,
) -> None:
    """Draw the rates, Table 4's outputs (the columns in `titles`) and Table 5's harvests."""
    figures = {
        "soniat-rates": _rates(),
        "soniat-table-4": _table_4(ours, theirs, titles),
        "soniat-table-5": _table_5(harvests),
    }
    for name, figure in figures.items():
        save_figure(figure, folder / f"{name}.png")


def _rates() -> Figure:
    settings = ShellBudgetSettings()
    growth, month, length = settings.growth, np.arange(1, 13), np.linspace(20, 150)
    figure = Figure((12, 6.5), layout="constrained")
    age, rate, mortality, shell, sack, cultch = figure.subplots(2, 3).flat

    months = np.arange(60)
    rates = formulae.growth_per_year(growth, (7 + months) % 12 + 1).cumsum()
    age.plot(
        (months + 1) / 12, formulae.length_after_growth(growth, np.zeros(1), rates), color=_OURS
    )
    age.set(title="Soniat Fig. 3", xlabel="years since an August set", ylabel="length, mm")
    rate.plot(month, formulae.growth_per_year(growth, month), color=_OURS)
    rate.set(title="Soniat Fig. 4", xlabel="month", ylabel="growth coefficient, per year")
    for name, length_mm, line in (("juveniles", 10, "--"), ("adults", 80, "-")):
        per_year = formulae.mortality_per_year(settings.mortality, month, np.array(length_mm))
        mortality.plot(month, formulae.monthly_fraction(per_year), line, color=_OURS, label=name)
    mortality.set(title="Soniat Fig. 5", xlabel="month", ylabel="share dying in the month")
    shell.plot(length, formulae.shell_g(growth, length), color=_OURS)
    shell.set(title="Soniat Fig. 6", xlabel="length, mm", ylabel="shell, g")
    sack.semilogy(
        length, 1 / formulae.sacks_per_oyster(growth, length, settings.sack_l), color=_OURS
    )
    sack.set(title="Soniat Fig. 7", xlabel="length, mm", ylabel="oysters in a sack")
    cultch.plot(worked_examples.figure_19()["cultch"] / 1000, color=_OURS, label="spatfall")
    cultch.plot(worked_examples.FIGURE_19["cultch"] / 1000, "o", color=_THEIRS, label="printed")
    cultch.set(title="Cooper Fig. 19", xlabel="months since August", ylabel="cultch, 1,000 t")
    mortality.legend()
    cultch.legend()
    return figure


def _table_4(ours: pd.DataFrame, theirs: pd.DataFrame, titles: dict[str, str]) -> Figure:
    units = {"sacks": "1,000 sacks", "percent": "% of the start", "g_m2": "g/m²", "m2": "per m²"}
    figure = Figure((14, 6.5), layout="constrained")
    figure.suptitle("Soniat et al. (2012), Table 4")
    years = ours.index.astype(int)
    for axes, (column, title) in zip(figure.subplots(2, 4).flat, titles.items(), strict=True):
        axes.plot(years, ours[column], color=_OURS, label="spatfall")
        axes.plot(years, theirs[column], "o", color=_THEIRS, label="printed")
        unit = next(unit for ending, unit in units.items() if column.endswith(ending))
        axes.set(title=title.capitalize(), ylabel=unit, xticks=years[::3])
    figure.axes[0].legend()
    return figure


def _table_5(harvests: pd.DataFrame) -> Figure:
    figure = Figure((11, 4), layout="constrained")
    figure.suptitle("Soniat et al. (2012), Table 5")
    years = harvests.index.astype(int)
    for axes, kind in zip(figure.subplots(1, 2), ("sack", "seed"), strict=True):
        sustainable, actual = (
            harvests[f"{kind}_{column}_sacks"] for column in ("sustainable", "harvest")
        )
        axes.bar(years - 0.2, sustainable / 1000, 0.4, color=_OURS, label="sustainable (spatfall)")
        axes.bar(years + 0.2, actual / 1000, 0.4, color=_THEIRS, label="actual (printed)")
        axes.set(title=f"{kind.capitalize()} oysters", ylabel="1,000 sacks", xticks=years[::2])
    figure.axes[0].legend()
    return figure
