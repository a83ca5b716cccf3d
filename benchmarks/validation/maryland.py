"""Maryland's oysters: forecasts within the years 1999 to 2010, the preset, and our larvae.

The model's form was chosen by looking at these forecasts, so they flatter it.
"""

from datetime import date
from pathlib import Path

import numpy as np

from spatfall.formats.output.csv_files import read_csv
from spatfall.pipeline.analysis.fit.oysters import past_by_unit, surveyed_of
from spatfall.pipeline.run_folder import RunFolder
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs
from spatfall.pipeline.study.file import StudyFile
from spatfall.population.fitting.posterior import run_chain
from spatfall.population.fitting.problem import Problem, Surveyed
from spatfall.population.fitting.skill import score
from spatfall.population.fitting.tables import forecast_tables
from spatfall.population.lengths.presets import PRESETS
from validation import ROOT, Figure, maryland_larvae, run_study

_STUDY = "maryland-hindcast"
_LAST_FITTED = (2004, 2006)
_MOST_RMSE = {"market": 0.62, "wild_spat": 1.35, "natural_mortality": 0.17}


def figures(out: Path) -> list[Figure]:
    """Run the study as it is, and then fit up to each of some years and score the rest."""
    surveyed = _surveyed(inputs := _inputs(run_study(_STUDY, out)))
    found = [each for year in _LAST_FITTED for each in skill_figures(surveyed, year)]
    fitted = read_csv(out / "fit/settings.csv").set_index("setting")["median"]
    for key, value in PRESETS["chesapeake"].values.items():
        if (name := f"population.lengths.{key}") in fitted:
            found.append(Figure(f"{key}, which is {value:g} in the preset", fitted[name]))
    return found + larval_figures(inputs)


def skill_figures(surveyed: Surveyed, last_fitted: int) -> list[Figure]:
    """Return the scores of one chain on the years held out, against the blind test's bounds."""
    problem = Problem(surveyed, date(last_fitted, 12, 31))
    surveys = forecast_tables(problem, run_chain(problem, None, 0, 200, seed=1), seed=1)["surveys"]
    skill = score(surveys, past_by_unit(problem)).table.query("period == 'held out'")
    skill, found = skill.set_index(["quantity", "forecast"]), []
    for quantity, most in _MOST_RMSE.items():
        model, name = skill.loc[quantity, "model"], f"After {last_fitted}, {quantity}"
        plain = ", ".join(
            f"{forecast} {skill.loc[(quantity, forecast), 'rmse']:.2f}"
            for forecast in ("no change", "average rates")
        )
        found += [
            Figure(f"{name}: RMSE ({plain})", model["rmse"], at_most=most),
            Figure(f"{name}: inside the intervals", 100 * model["inside"], "%", 97, 80),
        ]
    if np.isfinite(correlation := skill.loc[("wild_spat", "model"), "year_correlation"]):
        found.append(
            Figure(f"After {last_fitted}, good and bad spat years", correlation, at_least=0.7)
        )
    return found


def larval_figures(inputs: Inputs) -> list[Figure]:
    """Compare the run's matrix with each region seeding itself, and with one mixed pool."""
    oysters = gather_inputs(inputs, with_starts=False)
    places_m = np.column_stack([oysters.areas_m2["x_m"], oysters.areas_m2["y_m"]])
    names = oysters.areas_m2["reef"].values
    matrix = oysters.probability.mean("year").sel(source=names, destination=names)
    return maryland_larvae.figures(matrix, oysters.water["salinity"], places_m)


def _inputs(out: Path) -> Inputs:
    study = StudyFile(ROOT / f"configs/validation/{_STUDY}.yaml").study
    return Inputs(study, dict.fromkeys(("hydro", "particles"), RunFolder(out)))


def _surveyed(inputs: Inputs) -> Surveyed:
    assert inputs.study.fit
    return surveyed_of(inputs, inputs.study.fit.oyster_ranges)
