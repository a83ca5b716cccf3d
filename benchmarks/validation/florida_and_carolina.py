"""Oysters in Apalachicola Bay and Pamlico Sound against held-out surveys, and the preset `gulf`."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.population import PopulationSettings, project
from spatfall.population.fitting.skill import HELD_OUT, in_words
from spatfall.population.lengths.presets import PRESETS
from spatfall.population.lengths.settings import LengthsSettings
from validation import DATA, Figure, florida_rates, run_study
from validation.plots import drawing

STUDIES = {"apalachicola": "Apalachicola", "north-carolina": "North Carolina"}
GULF_TEMPERATURE_C = [15, 16, 20, 23, 26, 29, 30, 30, 29, 26, 20, 17]
"""The monthly means at Cat Point, from 2015 to 2020."""
_FEW_LOST = 0.1
_REPLICATES = 50
_DRAWN = ("spat", "small", "market")


def gulf_year(salinity: float) -> xr.Dataset:
    """Return a year of Apalachicola's usual temperatures, at one salinity."""
    days = pd.date_range("2015-01-01", "2015-12-31")
    middles = (np.arange(12) + 0.5) * len(days) / 12
    temperature = np.interp(np.arange(len(days)), middles, GULF_TEMPERATURE_C, period=len(days))
    return xr.Dataset({"temperature": ("time", temperature), "salinity": salinity}, {"time": days})


def unfished_reef(salinity: float, replicates: int, **settings: object) -> xr.Dataset:
    """Project one m² under the preset, unfished for 100 years unless `settings` say otherwise."""
    usual = {"model": "lengths", "preset": "gulf", "years": 100, "scenarios": {"closed": {}}}
    study = PopulationSettings.model_validate(usual | {"replicates": replicates} | settings)
    matrix = xr.DataArray([[0.3]], {"source": ["A"], "destination": ["A"]})
    reef = project(study, {"A": 1.0}, gulf_year(salinity), matrix).squeeze(["scenario", "reef"])
    return reef.assign(market=reef["market_bushels"] * study.oysters_per_bushel)


def months_to_market(salinity: float) -> int:
    """Return the months in which uncrowded spat of the end of July reach 76 mm, on average."""
    rates = LengthsSettings().model_copy(update=dict(PRESETS["gulf"].values))
    water = gulf_year(salinity).to_dataframe().resample("MS").mean()
    length_mm, months = 2.5, 0
    while length_mm < 76:
        month = water.iloc[[(7 + months) % 12]].assign(mean_mm_start=length_mm, days=365 / 12)
        length_mm, months = length_mm + florida_rates.mean_growth_mm(month, rates)[0], months + 1
    return months


def cage_figures() -> list[Figure]:
    """Fit growth to the cages in three ways, and the spawning temperature to the shell strings."""
    if not (path := DATA / "florida/south_florida_cages_2015_2024.csv").is_file():
        print(f"  skipped: the cages, since `make data` cannot derive {path.name}")
        return []
    table = pd.read_csv(path, parse_dates=["deployed", "retrieved"])
    cages = florida_rates.usable_cages(table)
    intact = cages[cages["live_end"] >= (1 - _FEW_LOST) * cages["live_start"]]
    strings = DATA / "florida/south_florida_recruitment_2005_2023.xlsx"
    months = florida_rates.with_water(pd.read_excel(strings, engine="openpyxl"), table)
    as_measured = partial(florida_rates.fit_growth, has_selection=False)
    fits = {
        f"{len(cages)} cages, less selection": (florida_rates.fit_growth, cages),
        f"{len(intact)} cages that lost a tenth or less": (as_measured, intact),
        f"{len(cages)} cages as measured": (as_measured, cages),
        f"{len(months)} months of spat": (florida_rates.fit_spawning, months),
    }
    found = []
    for name, (fit, rows) in fits.items():
        years = rows["Year"] if "Year" in rows else rows["deployed"].dt.year
        for key, each in florida_rates.bootstrap(fit, rows, years).items():
            if each.value:
                found.append(_beside_preset(name, key, *each))
    return found


def skill_figures(place: str, fit: Path) -> list[Figure]:
    """Return the skill on the held-out years, beside that of the plain forecasts."""
    skill = pd.read_csv(fit / "skill.csv")
    found = []
    for quantity, rows in skill[skill["period"] == HELD_OUT].groupby("quantity", sort=False):
        model, *others = rows.itertuples()
        name = f"{place}, {model.count} held-out surveys of {in_words(str(quantity))}"
        beside = ", ".join(f"{each.forecast} {each.rmse:.2f}" for each in others)
        unit = f"({beside}; bias {model.bias:+.2f}; {model.inside:.0%} inside the intervals)"
        found.append(Figure(f"{name}, RMSE of ln", model.rmse, unit))
    return found


def preset_figures() -> list[Figure]:
    """Describe an unfished reef in good water, in the Novembers of its last 50 years of 100."""
    found = []
    for salinity in (12, 16, 20):
        late = unfished_reef(salinity, _REPLICATES).isel(time=slice(50 * 12 + 10, None, 12))
        name, stock = f"Unfished at salinity {salinity}", late["stock"]
        share = float((late["market"] / stock).median())
        found += [
            Figure(f"{name}, median oysters", float(stock.median()), "a m²", 1000, 100),
            Figure(f"{name}, in the worst 1% of years", float(stock.quantile(0.01)), "a m²"),
            Figure(f"{name}, of market size", 100 * share, "%", 40, 2),
            Figure(f"{name}, from spat to 76 mm", months_to_market(salinity), "months", 24, 12),
        ]
    return found


def figures(out: Path) -> list[Figure]:
    """Run both studies, and draw docs/images/florida-and-carolina.png."""
    fits = {
        place: run_study(name, out / name, until="fit") / "fit" for name, place in STUDIES.items()
    }
    found = [each for place, fit in fits.items() for each in skill_figures(place, fit)]
    settings = pd.read_csv(fits["Apalachicola"] / "settings.csv")
    for row in settings[settings["determined"]].itertuples():
        key = row.setting.removeprefix("population.").removeprefix("lengths.")
        found.append(_beside_preset("Apalachicola", key, row.median, row.low, row.high))
    _draw(fits)
    return [*found, *cage_figures(), *preset_figures()]


def _beside_preset(source: str, key: str, value: float, low: float, high: float) -> Figure:
    values = PRESETS["gulf"].values
    preset = f"the preset has {values[key]:g}" if key in values else "not in the preset"
    return Figure(f"{source}, {key}", value, f"({low:.3g} to {high:.3g}; {preset})")


def _draw(fits: dict[str, Path]) -> None:
    """Plot each survey that was not a start against the hindcast's median."""
    with drawing("florida-and-carolina", len(_DRAWN), len(fits), height=2.9) as panels:
        for (place, fit), row in zip(fits.items(), panels.reshape(len(fits), -1), strict=True):
            surveys = pd.read_csv(fit / "surveys.csv").query("not is_start")
            for axes, quantity in zip(row, _DRAWN, strict=True):
                for held_out, rows in surveys[surveys["quantity"] == quantity].groupby("held_out"):
                    x, y = (
                        (rows[name] + rows["least"]) / rows["area_m2"]
                        for name in ("observed", "median")
                    )
                    label, colour = ("held out", "#c2571a") if held_out else ("fitted", "#9ab")
                    axes.loglog(x, y, "o", ms=3, color=colour, label=label)
                axes.axline((1, 1), (10, 10), color="black", linewidth=0.6)
                axes.set(title=f"{place}: {in_words(quantity)}", xlabel="Surveyed, per m²")
            row[0].set_ylabel("Modelled, per m²")
        panels[0].legend(frameon=False)
