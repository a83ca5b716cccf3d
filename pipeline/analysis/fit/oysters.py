"""The oysters' own fit to surveys. Each task is a chain from a starting point of its own."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, counted, under_key
from spatfall.core.tasks import Progress
from spatfall.formats.output.netcdf import global_attributes, read_dataset, write_dataset
from spatfall.pipeline.analysis.fit.members import RANGES_KEY
from spatfall.pipeline.analysis.ranges import changes_for, check_range, quantiles
from spatfall.pipeline.analysis.tables import write_table
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import StatedInputs, gather_inputs, stated_inputs
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.pipeline.study.sections.ranges import Range
from spatfall.pipeline.study.study import Study
from spatfall.population.fitting import laplace, tables, verdicts
from spatfall.population.fitting.posterior import USUAL_STEPS, pooled, run_chain
from spatfall.population.fitting.priors import Prior
from spatfall.population.fitting.problem import Problem, Surveyed
from spatfall.population.fitting.rows import survey_years, with_roles
from spatfall.population.fitting.skill import score
from spatfall.population.lengths.presets import PRIOR_LOG_SD, YEAR_SDS
from spatfall.population.reef.calendar import OysterYear

CHAINS = 2
_MOST_UNKNOWNS, _MOST_DERIVATIVES = 6000, 6e7  # about 2 GB for a chain
_SECONDS_PER_STOP, _SECONDS_PER_REEF_STOP, _SECONDS_PER_OPERATION = 1.2e-4, 1.5e-6, 1e-10
_DOUBT = "Check: "  # how the surveys' reader starts a note that is a warning


def check(inputs: Inputs, ranges: Mapping[str, Range]) -> Estimate:
    """Refuse surveys that leave nothing to fit, or too much, and estimate the cost."""
    study, stated = inputs.study, stated_inputs(inputs)
    assert study.fit and stated.observations
    _range_priors(study, ranges)
    table = with_roles(stated.observations.table, study.fit.last_day)
    fitted = table[table["is_fitted"]]
    if fitted.empty:
        cause = "no reef has two surveys of its living oysters"
        if table["held_out"].any():
            raise InputError(f"{cause} up to {study.fit.until}", "Make it later.", key="fit.until")
        remedy = (
            "Add surveys; or remove this section, and the plans start from those that there are."
        )
        raise InputError(f"{cause}, so there is no change to fit", remedy, key="fit")

    years = len(_surveyed_years(stated))
    units, blocks = table["unit"].nunique(), 7 + 2 * years
    unknowns = units * blocks
    if unknowns > _MOST_UNKNOWNS or unknowns * len(table) > _MOST_DERIVATIVES:
        cause = f"{units:,} units over {years} years, in {len(table):,} observations, are too many"
        remedy = "Group the reefs under surveys.units, or fit fewer years or reefs at a time."
        raise InputError(f"{cause} for one fit", remedy, key="surveys")
    stops = 15 * years + table["date"].nunique()
    run_s = stops * (_SECONDS_PER_STOP + len(stated.areas_m2) * _SECONDS_PER_REEF_STOP)
    step_s = run_s * (len(PRIOR_LOG_SD) + blocks + years)
    step_s += 6 * _SECONDS_PER_OPERATION * unknowns**2 * (len(table) + unknowns)
    warnings = [note for note in stated.observations.notes if note.startswith(_DOUBT)]
    return Estimate(
        f"the oysters' rates, from {len(fitted):,} observations of {counted(units, 'unit')}",
        CHAINS * USUAL_STEPS * step_s + 7 * study.fit.draws * run_s,
        1000 * len(table) + 700 * study.fit.draws * len(stated.areas_m2),
        tasks=CHAINS,
        notes=_input_notes(stated),
        holds_interpreter=True,
        warnings=warnings,
    )


def job(inputs: Inputs, work: Work, ranges: Mapping[str, Range]) -> Job:
    """Return a task for each chain, and the step that pools, scores and writes them."""
    study, surveyed = inputs.study, surveyed_of(inputs, ranges)
    assert study.fit
    problem, draws = Problem(surveyed, study.fit.last_day), math.ceil(study.fit.draws / CHAINS)
    holds_out = problem.rows.dropna(subset="value")["held_out"].any()
    whole = Problem(surveyed, like=problem) if holds_out else None

    def task(number: int, progress: Progress) -> Arrays:
        with threadpool_limits(1):
            return run_chain(problem, whole, number, draws, study.seed, work.checkpoints, progress)

    def finish(results: Sequence[Arrays]) -> Outcome:
        chains, folder = [dict(each) for each in results], work.folder / "fit"
        outcome = _write(problem, whole or problem, chains, study.seed, folder)
        return outcome._replace(notes=[*outcome.notes, *_input_notes(stated_inputs(inputs))])

    return Job(finish, [partial(task, number) for number in range(CHAINS)])


def member_residuals(inputs: Inputs, posterior: Path, members: list[Inputs]) -> Floats:
    """Return the standardised residuals of the surveys under each member's water and larvae."""
    assert inputs.study.fit
    ranges, last_day = inputs.study.fit.oyster_ranges, inputs.study.fit.last_day
    problem, stored = Problem(surveyed_of(inputs, ranges), last_day), read_dataset(posterior)
    variances = dict(
        zip(problem.expected_sds, stored["mode_variances"].values.tolist(), strict=True)
    )
    mode = laplace.Estimate(stored["mode"].values.astype(float), variances)
    predicted = []
    for member in members:
        varied = problem.surveyed._replace(inputs=gather_inputs(member, False).hindcast_inputs())
        of_member = Problem(varied, last_day, like=problem)
        predicted.append(of_member.predicted(of_member.hindcast(mode.unknowns)))
    return laplace.linearise(problem, mode, True, lambda: None).whitened(np.array(predicted))


def _surveyed_years(stated: StatedInputs) -> range:
    assert stated.observations
    return survey_years(stated.observations, OysterYear(stated.settings.year_start_month))


def _input_notes(stated: StatedInputs) -> list[str]:
    """Return the notes on the surveys, and on the harvest from the first to the last."""
    assert stated.observations
    before_last = _surveyed_years(stated)[:-1]  # the last year's may still be to come
    return [*verdicts.harvest_notes(stated.history, before_last), *stated.observations.notes]


def surveyed_of(inputs: Inputs, ranges: Mapping[str, Range]) -> Surveyed:
    """Gather all that the oysters' fit is given."""
    oysters = gather_inputs(inputs, with_starts=False)
    assert oysters.observations
    with under_key("population"):
        of_hindcast = oysters.hindcast_inputs()
    priors = _range_priors(inputs.study, ranges)
    return Surveyed(oysters.settings, of_hindcast, oysters.observations, priors)


def _range_priors(study: Study, ranges: Mapping[str, Range]) -> list[Prior]:
    """Turn ranges into priors: uniform between the ends, or log-uniform for a factor."""

    def value_of(span: Range) -> Callable[[float], float]:
        return lambda deviate: float(quantiles(span, np.array(NormalDist().cdf(deviate)), False))

    def changes_of(names: str) -> Callable[[float], dict[str, Any]]:
        return lambda value: {
            name.strip().removeprefix("population."): each
            for joined, each in changes_for(study, ranges, {names: value}).items()
            for name in joined.split(",")
        }

    for names, span in ranges.items():
        key = f"{RANGES_KEY}.{names}"
        if check_range(study, names, span, RANGES_KEY).is_integer:
            raise InputError("is of whole numbers, which cannot be fitted", "Remove it.", key=key)
        if "*" in names or any(name in names for name in (*YEAR_SDS, "neighbour_km")):
            remedy = (
                "Remove it: name single rates. The sizes of the years' effects are fitted anyway."
            )
            raise InputError("cannot be fitted within a range", remedy, key=key)
    return [
        Prior(f"{names} (factor)" if span.times else names, value_of(span), changes_of(names))
        for names, span in ranges.items()
    ]


def _write(
    problem: Problem, whole: Problem, chains: list[dict[str, Floats]], seed: int, folder: Path
) -> Outcome:
    draws, convergence = pooled(chains), verdicts.convergence_warnings(problem, chains)
    written = tables.forecast_tables(problem, draws, seed)
    skill = score(written["surveys"], past_by_unit(problem))
    written |= {
        "surveys": skill.surveys,
        "skill": skill.table,
        "settings": tables.settings_table(problem, draws),
        "effects": tables.effects_table(problem, draws),
        "lengths": tables.lengths_table(problem, draws),
    }
    for name, table in written.items():
        if len(table.columns):
            write_table(folder / f"{name}.csv", table)
    starts = tables.starts_dataset(problem, draws, whole.year_after_surveys)
    starts["mode"] = ("unknown", draws["mode"], {"long_name": "the unknowns at the mode"})
    starts["mode_variances"] = ("sd", draws["mode_variances"], {"long_name": "their variances"})
    write_dataset(starts.assign_attrs(global_attributes("posterior")), folder / "posterior.nc")

    warnings = [
        *convergence,
        *skill.warnings,
        *verdicts.range_warnings(problem, written["settings"]),
        *verdicts.landings_warnings(problem, draws["mode"]),
    ]
    notes = [*warnings, *verdicts.notes(problem, whole)]
    findings = [*skill.findings, verdicts.determined_finding(written["settings"])]
    figures = {"converged": not convergence, "steps": [int(each["steps"]) for each in chains]}
    return Outcome(findings, notes, figures=figures, warnings=warnings)


def past_by_unit(problem: Problem) -> xr.Dataset | None:
    """Return each unit's share harvested, as its reefs' mean by area, and the spat planted."""
    if not (past := problem.inputs.past):
        return None
    membership, per_bushel = problem.units.membership, problem.inputs.settings.oysters_per_bushel
    weights = membership * problem.inputs.areas_m2
    by_unit = {
        "harvest_share": past.harvest_share @ weights.T / weights.sum(axis=1),
        "landed_oysters": past.landings_bushels @ membership.T * per_bushel,
        "planted_spat": past.planted_spat @ membership.T,
    }
    return xr.Dataset(
        {name: (("year", "reef"), values) for name, values in by_unit.items()},
        {"year": list(problem.years), "reef": problem.units.names},
    )
