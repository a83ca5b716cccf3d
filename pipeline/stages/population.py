"""The population stage: oysters and shell under each scenario."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import pandas as pd
import xarray as xr

from spatfall.core.errors import about, counted
from spatfall.core.tasks import Progress
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.output.netcdf import write_dataset
from spatfall.particles.releases import release_years
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import given, surroundings
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.population.projection.inputs import estuary
from spatfall.population.projection.management import by_reef, plans
from spatfall.population.projection.project import gathered
from spatfall.population.projection.replicate import Replicate, replicate
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.summary import (
    crowding_warnings,
    plan_summary,
    reef_summary,
    unaccounted_oysters,
    unaccounted_shell_kg,
)
from spatfall.population.projection.variance import anova, final_bushels, has_spread
from spatfall.population.reef.years import reuse_note, water_years

_SECONDS_PER_YEAR, _SECONDS_PER_REEF_YEAR = 2e-3, {"agents": 3e-4, "energy_flow": 2e-3}
_TASK_S, _ENOUGH_TASKS = (0.25, 30), 64
_NATAL = "natal_recruits"


def check(inputs: Inputs) -> Estimate:
    study, (settings, areas, water, _, notes) = inputs.study, given(inputs)
    names = areas["reef"].values.tolist()
    with about("population"):
        whole_years = larval_years = water.own_years or study.period.whole_years
        if study.particles and not water.own_years:
            larval_years = release_years(study.particles, inputs.record_times)
        years = water_years(whole_years, larval_years, settings.years, settings.year_order)
        plans(settings, names)
        by_reef(settings.shell.cultch_kg_m2, names, "shell.cultch_kg_m2")
        by_reef(settings.recruitment.outside_spat_per_m2, names, "recruitment.outside_spat_per_m2")
    runs = len(settings.scenarios) * settings.distinct_replicates
    return Estimate(
        f"scenarios: {len(settings.scenarios)}, replicates: {settings.replicates}, "
        f"years: {settings.years}",
        runs * replicate_seconds(settings, len(names)),
        100_000 + len(settings.scenarios) * settings.replicates * settings.years * len(names) * 800,
        tasks=len(_blocks(settings, len(names))),
        holds_interpreter=True,
        notes=[*reuse_note(years), *notes],
    )


def job(inputs: Inputs, work: Work) -> Job:
    around, seed = surroundings(inputs), inputs.study.seed
    settings = around.settings
    with about("population"):
        place = estuary(*around[:4])
        managed = plans(settings, place.reef_names)
    runs = list(product(managed.values(), range(settings.distinct_replicates)))

    def task(block: range, progress: Progress) -> Arrays:
        done: list[Replicate] = []
        for plan, number in (runs[at] for at in block):
            progress(len(done) / len(block))
            with about("population"):
                done.append(replicate(place, plan, seed, number))
        outputs = {name: [each.outputs[name] for each in done] for name in done[0].outputs}
        return outputs | {_NATAL: [each.natal_recruits for each in done]}

    def finish(results: Sequence[Arrays]) -> Outcome:
        done = [
            Replicate({name: rows[at] for name, rows in block.items() if name != _NATAL}, natal)
            for block in results
            for at, natal in enumerate(block[_NATAL])
        ]
        result = gathered(place, list(managed), done)
        del done
        return _write(result, settings, around.notes, work)

    blocks = _blocks(settings, len(place.reef_names))
    return Job(finish, [partial(task, block) for block in blocks])


def replicate_seconds(settings: PopulationSettings, reefs: int) -> float:
    return settings.years * (_SECONDS_PER_YEAR + reefs * _SECONDS_PER_REEF_YEAR[settings.model])


def _blocks(settings: PopulationSettings, reefs: int) -> list[range]:
    runs = len(settings.scenarios) * settings.distinct_replicates
    total_s = runs * replicate_seconds(settings, reefs)
    count = min(
        runs, math.ceil(max(min(total_s / _TASK_S[0], _ENOUGH_TASKS), total_s / _TASK_S[1]))
    )
    return [range(runs * at // count, runs * (at + 1) // count) for at in range(count)]


def _write(
    result: xr.Dataset, settings: PopulationSettings, notes: list[str], work: Work
) -> Outcome:
    tables = {"summary": plan_summary(result), "reefs": reef_summary(result)}
    figures = {}
    if has_spread(final_bushels(result)):
        analysis = anova(result)
        tables["comparisons"] = analysis.pairs
        figures["anova"] = {key: getattr(analysis, key) for key in ("f", "degrees_of_freedom", "p")}
    write_dataset(result, work.folder / "population/population.nc")
    for name, table in tables.items():
        write_csv(work.folder / f"population/{name}.csv", table, digits=10)
    budgets = {
        "oysters": {"error": unaccounted_oysters(result)},
        "shell_kg": {"error": unaccounted_shell_kg(result)},
    }
    warnings = crowding_warnings(result, settings.oysters_per_bushel)
    notes = [*warnings, *result.attrs["notes"].splitlines(), *notes]
    return Outcome(_findings(tables["summary"], settings.years), notes, budgets, figures, warnings)


def _findings(table: pd.DataFrame, years: int) -> list[str]:
    return [
        f"{name}: {row.final_market_bushels:,.0f} market bushels after {counted(years, 'year')}, "
        f"{row.total_harvest_bushels:,.0f} harvested; it {row.shell} shell "
        f"({row.initial_shell_kg / 1000:,.0f} to {row.final_shell_kg / 1000:,.0f} t)."
        for name, row in table.iterrows()
    ]
