"""The time loop: one plan, run once. The result depends on nothing but the arguments.

Replicates of the same seed and number have common random numbers under every plan, so the
difference between two plans is much less noisy than either.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import Plan
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.replicate_run import ReplicateRun
from spatfall.population.reef.calendar import YEAR_DAYS, OysterYear
from spatfall.population.reef.model import SurveyedModel


class Replicate(NamedTuple):
    """The results of one run of one plan."""

    outputs: dict[str, Floats]
    """Each of OUTPUTS as (time, reef): at the start, then after each month."""
    natal_recruits: Floats
    """The recruits of all years by their origin, (natal reef, reef)."""
    spawned: Floats
    """The spat that each reef spawned, before the matrix shared them out, (year, reef)."""
    census: Floats
    """Each year's `Census` as (year, reef, column): its first six fields, then the size classes.
    It is empty under a model that does not follow surveys."""


class Totals(NamedTuple):
    """The three objectives that plans are ranked by, summed over all reefs."""

    final_market_bushels: float
    total_harvest_bushels: float
    shell_change_kg: float


def replicate(inputs: ProjectionInputs, plan: Plan, seed: int, number: int) -> Replicate:
    """Run replicate `number` of a plan, with outputs every month."""
    month_ends = OysterYear(inputs.settings.year_start_month).month_end_days
    return _run(inputs, plan, seed, number, month_ends)


def totals(inputs: ProjectionInputs, plan: Plan, seed: int, number: int) -> Totals:
    """Run replicate `number` of a plan for its totals alone, which yearly outputs make faster."""
    outputs = _run(inputs, plan, seed, number, [YEAR_DAYS]).outputs
    shell_kg = (outputs["live_shell"] + outputs["cultch"]).sum(axis=1)
    return Totals(
        outputs["market_bushels"][-1].sum(),
        outputs["harvest_bushels"].sum(),
        shell_kg[-1] - shell_kg[0],
    )


def live_year(
    run: ReplicateRun,
    inputs: ProjectionInputs,
    year: int,
    output_days: Sequence[int] = (),
    surveys: Mapping[int, Callable[[], None]] = {},
) -> None:
    """Take a run through the events of a year. `surveys` are called on their days of that year."""
    settings, settling_days = inputs.settings, inputs.model.settling_days
    calendar = OysterYear(settings.year_start_month)
    planting_day, outside_day, harvest_day = map(
        calendar.day,
        (settings.planting_day, settings.recruitment.outside_day, settings.harvest_day),
    )
    events = {*settling_days, planting_day, outside_day, harvest_day, *surveys}
    days = sorted({*calendar.month_end_days, *events})
    run.begin_year(year)
    for previous_day, day in zip([0, *days], days, strict=False):
        run.advance(year * YEAR_DAYS + previous_day, year * YEAR_DAYS + day)
        if day == planting_day:
            run.plant(year)
        if day in settling_days:
            run.settle_own_spat(year, day)
        if day == outside_day:
            run.settle_outside_spat()
        if day in surveys:
            surveys[day]()
        if day == harvest_day:
            run.harvest(year)
        if day in output_days:
            run.close_period()


def _run(
    inputs: ProjectionInputs, plan: Plan, seed: int, number: int, output_days: Sequence[int]
) -> Replicate:
    rng_key = int(np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]) >> 1
    is_detailed = len(output_days) > 1
    if starts := inputs.starts:
        inputs = inputs.with_values(starts.values(number))
    model = cast(SurveyedModel, inputs.model)
    oysters = (
        model.reefs_from(starts.reefs(number), rng_key) if starts else model.empty_reefs(rng_key)
    )
    run = ReplicateRun(inputs, plan, oysters, len(output_days), traces_spat=is_detailed)
    surveys = {}
    if MODELS[inputs.settings.model].follows_surveys:  # the same days, so that totals agree
        surveys[model.survey_day] = run.take_census if is_detailed else lambda: None
    with run.stopping_at_overflow():
        if starts:
            run.cultch_kg[:] = starts.cultch_kg(number)
        else:
            run.stock_reefs()
        run.close_period()
        run.check_year()
        for year in range(inputs.settings.years):
            live_year(run, inputs, year, output_days, surveys)
            run.check_year()
    census = np.array([np.column_stack(each) for each in run.censuses])
    return Replicate(run.outputs, run.natal_recruits, run.spawned, census)
