"""The fit of settings of the water, the larvae or the reefs, by an ensemble of variants."""

from datetime import timedelta

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, RunError, counted, listing
from spatfall.formats.output.csv_files import read_csv, write_csv
from spatfall.hydro.comparison.pairs import with_model
from spatfall.pipeline.analysis.fit import estimates, water_skill
from spatfall.pipeline.analysis.fit.inference import Residuals, infer
from spatfall.pipeline.analysis.fit.members import RANGES_KEY, ensemble_of
from spatfall.pipeline.analysis.ranges import changes_for
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.observations import scored_measurements
from spatfall.pipeline.stages.oyster_inputs import stated_inputs
from spatfall.pipeline.stages.work import Estimate, Outcome, Work
from spatfall.pipeline.study.sections.sensitivity import is_of_oysters
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant

_MEASUREMENT = ["variable", "station", "time", "observed"]
_MOST_LEFT_OUT = 0.25


def check(inputs: Inputs) -> Estimate:
    """Refuse an `until` that fits or holds out nothing, and estimate the cost beyond the runs."""
    study, measured = inputs.study, _measurements(inputs)
    assert study.fit
    is_held_out = measured["period"] == water_skill.HELD_OUT
    if study.fit.until and not study.surveys and is_held_out.nunique() == 1:
        first, last = measured["time"].min(), measured["time"].max()
        cause = (
            f"nothing would be {'fitted' if is_held_out.all() else 'held out'}: the measurements "
            f"that are scored run from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
        )
        remedy = "Give a day from the first of these and before the last, or remove it."
        raise InputError(cause, remedy, key="fit.until")
    _check_oysters_inputs(inputs)
    count = len(inputs.variants)
    work = f"{counted(len(study.fit.ensemble_ranges), 'setting')} from {count} members"
    return Estimate(work, 3 + count * (0.1 + 1e-6 * len(measured)), 50_000)


def finish(inputs: Inputs, work: Work) -> Outcome:
    """Fit the ensemble's settings, and write the results beside any of the oysters' own fit."""
    study, folder = inputs.study, work.folder / "fit"
    assert study.fit
    ensemble = ensemble_of(study)
    members = [inputs.variants[label] for label in ensemble.members]

    measured = _measurements(inputs)
    modelled = np.empty((len(members) + 1, len(measured)))
    for row, member in enumerate([*members, lambda: inputs] if len(measured) else []):
        modelled[row] = with_model(measured, member().at_stations)["modelled"]
    is_wet = np.isfinite(modelled).all(axis=0)
    measured, modelled, own = measured[is_wet], modelled[:-1, is_wet], modelled[-1, is_wet]
    is_fitted = (measured["period"] == water_skill.FITTED).to_numpy()
    water = (modelled - measured["observed"].to_numpy(float))[:, is_fitted]

    surveys: Floats = np.empty((len(members), 0))
    if study.surveys:
        from spatfall.pipeline.analysis.fit.oysters import member_residuals

        surveys = member_residuals(inputs, folder / "posterior.nc", [each() for each in members])
    is_known = np.isfinite(surveys).all(axis=0)
    if not (is_fitted.any() or is_known.any()):
        raise RunError(
            "Nothing can be fitted, since each measurement is at a station that is dry in some "
            f"member. Move the stations into the water, or narrow {RANGES_KEY}."
        )

    residuals = Residuals(measured[is_fitted], water, surveys[:, is_known])
    posterior = infer(ensemble.axes, ensemble.positions, residuals, study.fit.draws, study.seed)
    table, of_settings = estimates.write(study, ensemble, posterior, folder)
    if study.surveys:
        table = pd.concat([read_csv(folder / "settings.csv"), table], ignore_index=True)
    write_csv(folder / "settings.csv", table)
    of_water = water_skill.write(
        measured, own, posterior.best_weights @ modelled, posterior, folder
    )

    notes, warnings = _caveats(study), [*of_settings.warnings, *of_water.warnings]
    for is_kept, which in (
        (is_wet, "measurements are left out: their station was dry in some member"),
        (is_known, "surveyed values are left out: some member could not predict them"),
    ):
        if not is_kept.all():
            remarks = warnings if 1 - is_kept.mean() > _MOST_LEFT_OUT else notes
            remarks.append(f"In the ensemble, {(~is_kept).sum():,} of {is_kept.size:,} {which}.")
    return Outcome(
        [*of_settings.findings, *of_water.findings],
        [*warnings, *of_settings.notes, *of_water.notes, *notes],
        figures=of_settings.figures,
        warnings=warnings,
    )


def _check_oysters_inputs(inputs: Inputs) -> None:
    """Read the oysters' inputs at the ends of their ranges, since no stage of a member does."""
    study = inputs.study
    assert study.fit
    ranges = study.fit.ensemble_ranges
    for names in filter(is_of_oysters, ranges):
        stated_inputs(inputs)  # so that the study's own fault is not laid to a range
        for end in ranges[names].ends:
            with in_variant(f"{end:g}", f"{RANGES_KEY}.{names}"):
                at_end = study.changed(changes_for(study, ranges, {names: end}))
                stated_inputs(inputs.with_oysters_of(at_end))


def _measurements(inputs: Inputs) -> pd.DataFrame:
    """Return each scored measurement once, with `period` saying whether it is fitted."""
    study = inputs.study
    assert study.fit
    if not study.observations:
        return pd.DataFrame(columns=[*_MEASUREMENT, "period"])
    measured = scored_measurements(inputs)[0][_MEASUREMENT].drop_duplicates(ignore_index=True)
    measured["period"] = water_skill.FITTED
    if last_day := study.fit.last_day:
        is_later = measured["time"] >= pd.Timestamp(last_day + timedelta(days=1))
        measured.loc[is_later, "period"] = water_skill.HELD_OUT
    return measured


def _caveats(study: Study) -> list[str]:
    assert study.fit
    notes = []
    if study.observations and not study.fit.until:
        periods = list(study.observations.periods)
        named = f" (in {listing(periods)} alike)" if len(periods) > 1 else ""
        notes.append(
            f"All the measurements were fitted{named}, so the scores are of calibration and not "
            "of validation. fit.until holds out the later ones."
        )
    if study.surveys:
        notes.append(
            f"For {listing(study.fit.ensemble_ranges)}, the oysters' rates follow each member only "
            "to first order, from their fit under the study's own values. If the estimates are far "
            "from those, adopt them and fit again. The hindcast, its skill and the oysters' rates "
            "are those of the study's own values."
        )
    return notes
