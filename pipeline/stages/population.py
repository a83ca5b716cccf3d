"""The population stage: oysters and shell under each scenario."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product

import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError, counted, under_key
from spatfall.core.tasks import Progress
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.output.netcdf import open_result
from spatfall.pipeline.stages.baseline_recruitment import BaselineRecruitment
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs, stated_inputs
from spatfall.pipeline.stages.oyster_warnings import expected_warnings, found_warnings
from spatfall.pipeline.stages.population_file import as_task_result, write_population
from spatfall.pipeline.stages.population_size import file_bytes, size_notes, size_warnings
from spatfall.pipeline.stages.release_times import expected_years
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.population.projection.census import census_tables
from spatfall.population.projection.management import plans
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.outputs import OUTPUTS
from spatfall.population.projection.replicate import Replicate, replicate
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.summary import (
    budget_warnings,
    crowding_warnings,
    median_shell_verdicts,
    oyster_balance,
    plan_summary,
    reef_summary,
    shell_balance,
)
from spatfall.population.projection.unused import unused_settings
from spatfall.population.projection.variance import anova, final_bushels, has_spread
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.reef.years import reuse_note, water_years

_FILE = "population/population.nc"
_SECONDS_PER_YEAR = 2e-3  # of the time loop, whatever the model
_SHORTEST_TASK_S, _LONGEST_TASK_S, _ENOUGH_TASKS = 0.25, 30, 64
_LARGEST_TASK_BYTES = 100e6
_ANY_MACHINE_BYTES = 1e9


def check(inputs: Inputs) -> Estimate:
    """Refuse plans, reefs or years that do not fit together, and estimate the stage's cost."""
    study, stated = inputs.study, stated_inputs(inputs)
    settings, water = stated.settings, stated.water
    names, calendar = stated.areas_m2["reef"].values.tolist(), OysterYear(settings.year_start_month)
    whole_years = larval_years = water.own_years or calendar.whole_years(study.period)
    if study.particles and not water.own_years:
        with suppress(InputError):  # the larvae's own check reports it
            larval_years = expected_years(inputs, calendar.start_month)
    with under_key("population"):
        years = water_years(
            whole_years, larval_years, settings.years, settings.year_order, calendar
        )
    too_large: list[str] = []
    if file_bytes(settings, len(names)) > _ANY_MACHINE_BYTES:
        too_large = size_warnings(settings, len(names), inputs.path(_FILE), _memory_bytes(inputs))
    warnings = [*too_large, *expected_warnings(inputs, stated, years)]
    runs = len(settings.scenarios) * settings.distinct_replicates
    return Estimate(
        f"scenarios: {len(settings.scenarios)}, replicates: {settings.replicates}, "
        f"years: {settings.years}",
        runs * replicate_seconds(settings, len(names)),
        file_bytes(settings, len(names)),
        tasks=len(_blocks(settings, len(names))),
        holds_interpreter=True,
        notes=[
            *warnings,
            *([] if too_large else size_notes(settings, len(names))),
            *reuse_note(years, water.daily),
            *unused_settings(settings),
            *stated.notes,
        ],
        warnings=warnings,
        warnings_are_forecasts=True,
    )


def job(inputs: Inputs, work: Work) -> Job:
    """Return a task for each block of replicates, and the step that writes their results."""
    held = BaselineRecruitment(inputs.baseline()) if inputs.baseline else None
    oysters, seed = held.gather(inputs) if held else gather_inputs(inputs), inputs.study.seed
    settings = oysters.settings
    with under_key("population"):
        projection = oysters.projection_inputs()
        named_plans = plans(settings, projection.reef_names)
    runs = list(product(named_plans.values(), range(settings.distinct_replicates)))

    def task(block: range, progress: Progress) -> Arrays:
        done: list[Replicate] = []
        for plan, number in (runs[index] for index in block):
            progress(len(done) / len(block))
            with under_key("population"):
                done.append(replicate(projection, plan, seed, number))
        return as_task_result(done)

    def finish(results: Sequence[Arrays]) -> Outcome:
        path = work.folder / _FILE
        spawned = write_population(path, projection, list(named_plans), results)
        with open_result(path, keeps_values=False) as result:
            warnings = found_warnings(inputs, oysters, projection, result, spawned)
            warnings += held.warnings if held else []
            return _write(result, settings, oysters.notes, warnings, work)

    blocks = _blocks(settings, len(projection.reef_names))
    return Job(finish, [partial(task, block) for block in blocks])


def replicate_seconds(settings: PopulationSettings, reefs: int) -> float:
    """Estimate the CPU time of one replicate of one plan."""
    per_reef_year = MODELS[settings.model].seconds_per_reef_year
    return settings.years * (_SECONDS_PER_YEAR + reefs * per_reef_year)


def _memory_bytes(inputs: Inputs) -> float:
    """Return this machine's memory, or infinity if the work is done on others."""
    from distributed.system import MEMORY_LIMIT  # heavy

    cluster = inputs.study.cluster
    return math.inf if cluster.has_queue or cluster.address else MEMORY_LIMIT


def _blocks(settings: PopulationSettings, reefs: int) -> list[range]:
    """Cut the runs of every plan and replicate into tasks of a useful length."""
    runs = len(settings.scenarios) * settings.distinct_replicates
    total_s = runs * replicate_seconds(settings, reefs)
    wanted = max(min(total_s / _SHORTEST_TASK_S, _ENOUGH_TASKS), total_s / _LONGEST_TASK_S)
    total_bytes = runs * 8 * reefs * (len(OUTPUTS) * 12 * settings.years + reefs)
    count = min(runs, math.ceil(max(wanted, total_bytes / _LARGEST_TASK_BYTES)))
    return [range(runs * index // count, runs * (index + 1) // count) for index in range(count)]


def _write(
    result: xr.Dataset,
    settings: PopulationSettings,
    notes: list[str],
    doubts: list[str],
    work: Work,
) -> Outcome:
    tables = {"summary": plan_summary(result), "reefs": reef_summary(result)}
    figures = {}
    if has_spread(final_bushels(result)):
        analysis = anova(result)
        tables["comparisons"] = analysis.pairs
        figures["anova"] = {key: getattr(analysis, key) for key in ("f", "degrees_of_freedom", "p")}
    for name, table in tables.items():
        write_csv(work.folder / f"population/{name}.csv", table, digits=10)
    for name, table in census_tables(result).items():
        write_csv(work.folder / f"population/{name}.csv", table, digits=5)
    balances = oyster_balance(result), shell_balance(result)
    budgets = {"oysters": {"error": balances[0].error}, "shell_kg": {"error": balances[1].error}}
    crowding = crowding_warnings(result, settings.oysters_per_bushel)
    warnings = [*budget_warnings(*balances), *doubts, *crowding]
    notes = [*warnings, *result.attrs["notes"].splitlines(), *notes]
    findings = _findings(tables["summary"], median_shell_verdicts(result), settings.years)
    return Outcome(findings, notes, budgets, figures, warnings)


def _findings(table: pd.DataFrame, median_shell: pd.Series, years: int) -> list[str]:
    findings = []
    for name, row in table.iterrows():
        tonnes = f"{row.initial_shell_kg / 1000:,.0f} to {row.final_shell_kg / 1000:,.0f} t"
        shell = f"it {row.shell} shell ({tonnes})"
        if median_shell[name] != row.shell:
            shell = f"on average {shell}, but its median replicate {median_shell[name]} it"
        findings.append(
            f"{name}: {row.final_market_bushels:,.0f} market bushels after "
            f"{counted(years, 'year')}, {row.total_harvest_bushels:,.0f} harvested; {shell}."
        )
    return findings
