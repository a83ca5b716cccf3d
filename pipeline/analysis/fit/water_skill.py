"""The scores of an ensemble's best fit at the stations, beside those of the study's own values."""

from pathlib import Path

import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.variables import VARIABLES
from spatfall.formats.output.csv_files import write_csv
from spatfall.hydro.comparison.scores import ALL_STATIONS, score_table
from spatfall.pipeline.analysis.fit.inference import Posterior
from spatfall.pipeline.stages.work import Outcome

FITTED, HELD_OUT = "fitted", "held out"
_BEST, _OWN = "best fit", "as written"
_CLEARLY_WORSE = 1.1  # times the RMSE
_NEGLIGIBLE = 1e-3


def write(
    measured: pd.DataFrame, own: Floats, best: Floats, posterior: Posterior, folder: Path
) -> Outcome:
    """Write water_skill.csv, from each measurement's value in the study and in the best fit."""
    if measured.empty:
        return Outcome([])
    scores = {
        name: score_table(measured.assign(modelled=values).sort_values("period", kind="stable"))
        for name, values in ((_BEST, best), (_OWN, own))
    }
    write_csv(folder / "water_skill.csv", pd.concat(scores, names=["values", None]).droplevel(1))
    findings, warnings = [], []
    overall = (table[table["station"] == ALL_STATIONS].itertuples() for table in scores.values())
    for fit, written in zip(*overall, strict=True):
        name = fit.variable.replace("_", " ")
        both = (
            f"RMSE {_amount(fit.rmse, fit.variable)} with the best fit and "
            f"{_amount(written.rmse, fit.variable)} with the study's own values"
        )
        findings.append(f"{name.capitalize()}, {fit.period}: {both}, over {fit.count:,} values.")
        if fit.period == HELD_OUT and fit.rmse > _CLEARLY_WORSE * written.rmse + _NEGLIGIBLE:
            warnings.append(f"The fit does worse on the {name} that was held out: {both}.")
        if fit.period == FITTED and fit.nse < 0:
            warnings.append(
                f"Even the best fit misses {name} by more than the measurements' own mean does "
                f"(NSE {fit.nse:.2f}), so the estimates may make up for another fault. Check the "
                "forcing, and the measurements' datum, units and time zone."
            )
    notes = [
        f"The errors in {variable.replace('_', ' ')} are taken from the residuals as "
        f"{_amount(error.size, variable)}. Allowing for their autocorrelation, its "
        f"{error.measurements:,} fitted values count as {error.independent:,.0f}."
        for variable, error in posterior.errors.variables.items()
    ]
    notes.append(
        "The best fit's scores are the emulator's, and not those of a run. No interval can show "
        "a fault in the model or its forcing that the fitted settings make up for."
    )
    return Outcome(findings, notes, warnings=warnings)


def _amount(value: float, variable: str) -> str:
    return f"{value:.3g} {VARIABLES[variable].symbol}".strip()
