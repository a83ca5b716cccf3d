"""The observations stage: the water beside measurements."""

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, under_key
from spatfall.core.times import from_seconds
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.series.gaps import covered_spans, format_spans
from spatfall.hydro.comparison.pairs import measurements, with_model
from spatfall.hydro.comparison.scores import ALL_STATIONS, score_table
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Estimate, Job, Outcome, Work


def check(inputs: Inputs) -> Estimate:
    """Read and check the measurements, and estimate the cost of scoring them."""
    measured, notes = scored_measurements(inputs)
    work = f"{len(measured):,} measurements at {measured['station'].nunique()} stations"
    return Estimate(work, 1, 70 * len(measured), notes=notes)


def job(inputs: Inputs, work: Work) -> Job:
    """Return the job that pairs each measurement with the model, and writes the scores."""
    return Job(lambda _: _write(inputs, work))


def _write(inputs: Inputs, work: Work) -> Outcome:
    measured, notes = scored_measurements(inputs)
    pairs = with_model(measured, inputs.at_stations)
    dry = pairs["modelled"].isna()
    if dry.all():
        remedy = "Move them into the water."
        raise InputError("they are dry whenever measured", remedy, key="hydro.output.stations")
    if dry.any():
        notes.append(f"{dry.sum():,} measurements are not scored: the model was dry there.")
    scores = score_table(pairs)
    for name, table in (("pairs", pairs), ("scores", scores)):
        write_csv(work.folder / f"observations/{name}.csv", table)
    findings = [
        f"{row.period}, {row.variable.replace('_', ' ')}: RMSE {row.rmse:.3g} and NSE "
        f"{row.nse:.2f} over {row.count:,} measurements."
        for row in scores[scores["station"] == ALL_STATIONS].itertuples()
    ]
    return Outcome(findings, notes)


def scored_measurements(inputs: Inputs) -> tuple[pd.DataFrame, list[str]]:
    """Return the measurements that can be scored, by period, and notes on the rest."""
    study, stations = inputs.study, inputs.station_names
    assert study.observations
    carried, ramp_hours = inputs.carried, inputs.hydro.ramp_hours
    if inputs.hydro.imported:  # its stations have only what comes with each record
        carried, ramp_hours = [name for name in carried if name in inputs.imported.source.fields], 0
    with under_key("observations"):
        found = measurements(study.observations, carried, ramp_hours, study.period, stations)
        return _where_recorded(*found, inputs.record_times) if inputs.hydro.imported else found


def _where_recorded(
    measured: pd.DataFrame, notes: list[str], record_times: Floats
) -> tuple[pd.DataFrame, list[str]]:
    """Keep the measurements at times that an imported run has records for."""
    spans = covered_spans(record_times)
    within = [measured["time"].between(from_seconds(a), from_seconds(b)) for a, b in spans]
    kept = measured[np.any(within, axis=0)].reset_index(drop=True)
    if kept.empty:
        cause = f"nothing was measured while there are records ({format_spans(spans)})"
        raise InputError(cause, "Change the dates, or the files.", key="samples")
    if lost := len(measured) - len(kept):
        notes = [*notes, f"{lost:,} measurements are not scored: there are no records then."]
    return kept, notes
