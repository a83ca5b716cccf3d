"""The sensitivity stage. A sample's water and larvae are a variant; its oysters are a task."""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import chain, product

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.errors import listing, under_key
from spatfall.core.tasks import Progress
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.output.netcdf import read_dataset
from spatfall.pipeline.analysis.sensitivity.sampling import RANGES_KEY, Sample, indices, samples
from spatfall.pipeline.stages import population
from spatfall.pipeline.stages.baseline_recruitment import BaselineRecruitment
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import OysterInputs, gather_inputs, stated_inputs
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.pipeline.study.sections.experiment import label_of
from spatfall.pipeline.study.sections.sensitivity import SensitivitySettings
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant, varied
from spatfall.population.projection.management import plans
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.project import as_dataset
from spatfall.population.projection.replicate import replicate
from spatfall.population.projection.summary import plan_summary

_RUNS_IN_A_TASK, _SET_UP_S = 8, 0.1


def check(inputs: Inputs) -> Estimate:
    """Refuse any sample that makes an invalid study, and estimate the stage's cost."""
    study, settings = inputs.study, _settings(inputs)
    drawn, each_s = samples(study), _SET_UP_S
    if settings.has_oysters:
        for sample in drawn:
            _with_oysters(study, sample)
        stated = stated_inputs(inputs)
        runs = len(stated.settings.scenarios) * settings.replicates
        each_s += runs * population.replicate_seconds(stated.settings, len(stated.areas_m2))
    return Estimate(
        f"{len(drawn):,} runs over {len(settings.ranges)} settings ({settings.method})",
        len(drawn) * each_s,
        200 * len(drawn),
        tasks=len(_blocks(drawn)),
        holds_interpreter=True,
    )


def job(inputs: Inputs, work: Work) -> Job:
    """Return a task for each block of samples, and the step that works out the indices."""
    study, settings, drawn = inputs.study, _settings(inputs), samples(inputs.study)
    scenarios = list(study.population.scenarios) if study.population else []
    columns = [
        (output, scenario)
        for output in dict.fromkeys(settings.outputs)
        for scenario in ([""] if output == "transport_success" else scenarios)
    ]

    recruitment = BaselineRecruitment(inputs)

    @lru_cache(maxsize=2)
    def inputs_of(label: str) -> Inputs:
        found = inputs.variants[label]() if label else inputs
        if settings.has_oysters:
            gather_inputs(found, with_starts=False)  # reads the water once, for all that share it
        return found

    def task(block: list[Sample], progress: Progress) -> Arrays:
        rows: list[list[float]] = []
        for sample in block:
            progress(len(rows) / len(block))
            outputs = _outputs(inputs_of(sample.label), sample, settings, recruitment)
            rows.append([outputs[column] for column in columns])
        return {"outputs": rows}

    def finish(results: Sequence[Arrays]) -> Outcome:
        rows = np.array([*chain.from_iterable(each["outputs"] for each in results)])
        return _write(study, drawn, dict(zip(columns, rows.T, strict=True)), work)

    return Job(finish, [partial(task, block) for block in _blocks(drawn)])


def _blocks(drawn: list[Sample]) -> list[list[Sample]]:
    firsts = range(0, len(drawn), _RUNS_IN_A_TASK)
    return [drawn[first : first + _RUNS_IN_A_TASK] for first in firsts]


def _settings(inputs: Inputs) -> SensitivitySettings:
    assert inputs.study.sensitivity
    return inputs.study.sensitivity


def _with_oysters(study: Study, sample: Sample) -> Study:
    return varied(study, sample.of_oysters, label_of(sample.of_oysters), RANGES_KEY)


def _outputs(
    inputs: Inputs, sample: Sample, settings: SensitivitySettings, recruitment: BaselineRecruitment
) -> dict[tuple[str, str], float]:
    found = {}
    if "transport_success" in settings.outputs:
        larvae = read_dataset(inputs.path("particles/connectivity.nc"))
        found["transport_success", ""] = float(larvae["transport_success"].mean())
    if settings.has_oysters:
        study = _with_oysters(inputs.study, sample).changed(
            {"population.replicates": settings.replicates}
        )
        with in_variant(label_of(sample.of_oysters), RANGES_KEY):
            oysters = recruitment.gather(inputs.with_oysters_of(study))
            with under_key("population"):
                result = _project(oysters, study.seed)
            found |= plan_summary(result).unstack().to_dict()
    return found


def _project(oysters: OysterInputs, seed: int) -> xr.Dataset:
    projection = oysters.projection_inputs()
    named_plans = plans(projection.settings, projection.reef_names)
    tasks = product(named_plans.values(), range(projection.settings.distinct_replicates))
    runs = [replicate(projection, plan, seed, number) for plan, number in tasks]
    return as_dataset(projection, list(named_plans), runs)


def _write(
    study: Study, drawn: list[Sample], outputs: dict[tuple[str, str], np.ndarray], work: Work
) -> Outcome:
    assert study.sensitivity
    names = {column: " ".join(filter(None, column)) for column in outputs}
    tables = {
        column: indices(study.sensitivity, study.seed, values)
        for column, values in outputs.items()
        if np.ptp(values) > 0
    }
    runs = pd.DataFrame([each.before_oysters | each.of_oysters for each in drawn])
    runs = runs.assign(**{names[column]: values for column, values in outputs.items()})
    written = {"runs": runs.rename_axis("run")}
    if tables:
        written["indices"] = pd.concat(tables, names=["output", "scenario"])
    for name, table in written.items():
        write_csv(work.folder / f"sensitivity/{name}.csv", table)

    findings = []
    for column, table in tables.items():
        ranked = table.sort_values(table.columns[0], ascending=False)
        (lead, margin), (next_best, its_margin) = ranked.iloc[:2, :2].to_numpy()
        is_clear = lead - next_best > np.hypot(margin, its_margin)
        doubt = "" if is_clear else f", but these samples cannot tell it from {ranked.index[1]}"
        findings.append(f"{names[column]} depends most on {ranked.index[0]}{doubt}.")
    if steady := [names[column] for column in outputs if column not in tables]:
        findings.append(f"The same in every run: {listing(steady)}.")
    notes = ["Sensitivity holds only within the ranges given, each drawn evenly."]
    if study.sensitivity.has_oysters and _assumes_recruitment(study):
        notes.append("Every sample keeps the recruitment that is assumed for the study as written.")
    return Outcome(findings, notes)


def _assumes_recruitment(study: Study) -> bool:
    assert study.population
    rates, keys = study.population.model_settings, MODELS[study.population.model].assumed_keys
    is_lacking = any(getattr(rates, key) is None for key in keys)
    return is_lacking and not (study.fit and study.surveys)
