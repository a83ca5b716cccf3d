"""The design stage. Each search is a task; their best plans are scored again on fresh seeds."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from spatfall.core.arrays import Floats
from spatfall.core.atomic import write_text
from spatfall.core.errors import under_key
from spatfall.core.tasks import Progress
from spatfall.pipeline.analysis.design import best_plans
from spatfall.pipeline.analysis.design.evaluations import (
    agreement_counts,
    as_arrays,
    checkpointed,
    convergence_warnings,
    from_arrays,
)
from spatfall.pipeline.analysis.design.layouts import Layout, Layouts
from spatfall.pipeline.analysis.design.low_noise import for_search, mean_spat_weights
from spatfall.pipeline.analysis.design.search import Evaluations, pareto_front, search
from spatfall.pipeline.analysis.design.shortlist import shortlist
from spatfall.pipeline.analysis.tables import write_table
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs, stated_inputs
from spatfall.pipeline.stages.population import replicate_seconds
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import Plan, plan, plans
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.replicate import Totals, totals

_SEARCH_REPLICATE = 1_000_000  # beyond any of the other stages'; the fresh replicates follow it
_USUALLY_SHOWN = 12  # plans that are scored again
_SEARCH_COST = 1.5  # of an evaluation, against an ordinary replicate


def check(inputs: Inputs) -> Estimate:
    """Refuse a design that leaves nothing to search, and estimate the stage's cost."""
    stated = stated_inputs(inputs)
    oysters, areas = stated.settings, stated.areas_m2
    settings = _layouts(inputs, areas["reef"].values.tolist(), areas.values).settings
    evaluation_count = settings.searches * settings.tries
    fresh = (_USUALLY_SHOWN + len(oysters.scenarios)) * oysters.distinct_replicates
    return Estimate(
        f"up to {evaluation_count:,} plans of sanctuaries and rotation",
        (evaluation_count * _SEARCH_COST + fresh) * replicate_seconds(oysters, len(areas)),
        100 * evaluation_count + 400 * len(areas),
        tasks=settings.searches,
        holds_interpreter=True,
    )


def job(inputs: Inputs, work: Work) -> Job:
    """Return a task for each search, and the step that scores and writes the best plans."""
    oysters, seed = gather_inputs(inputs), inputs.study.seed
    with under_key("population"):
        projection = oysters.projection_inputs()
        # With next to no noise, a search cannot fit its plans to the random numbers.
        low_noise = for_search(projection)
    layouts = _layouts(inputs, projection.reef_names, projection.areas_m2)

    def in_search(laid_out: Plan) -> Totals:
        return _totals(low_noise, laid_out, seed, _SEARCH_REPLICATE)

    def score(layout: Layout) -> Totals:
        return in_search(_plan(projection, layouts, layout))

    def task(number: int, progress: Progress) -> Arrays:
        path = work.checkpoints / f"search-{number}.npz"
        random, spat_weights = Random(f"{seed} {number}"), mean_spat_weights(projection)

        def report(evaluated: int) -> None:
            progress(evaluated / layouts.settings.tries)

        with checkpointed(score, path, report) as cached_score, threadpool_limits(1):
            return as_arrays(search(layouts, spat_weights, cached_score, random))

    def finish(results: Sequence[Arrays]) -> Outcome:
        return _write(projection, layouts, [*map(from_arrays, results)], in_search, seed, work)

    return Job(finish, [partial(task, number) for number in range(layouts.settings.searches)])


def _layouts(inputs: Inputs, names: list[str], areas_m2: Floats) -> Layouts:
    study, settings = inputs.study, inputs.study.design
    assert settings and study.population
    if study.format >= 2 and "harvest" not in settings.model_fields_set:
        rules = [each.harvest for each in study.population.scenarios.values() if any(each.rotation)]
        settings = settings.model_copy(update={"harvest": rules[0]}) if rules else settings
    dropped = inputs.reefs.dropped if study.hydro else []
    return Layouts(settings, names, areas_m2.tolist(), dropped)


def _plan(projection: ProjectionInputs, layouts: Layouts, layout: Layout) -> Plan:
    return plan(layouts.scenario(layout), projection.settings, projection.reef_names)


def _totals(projection: ProjectionInputs, laid_out: Plan, seed: int, number: int) -> Totals:
    with under_key("population"):
        return totals(projection, laid_out, seed, number)


def _write(
    projection: ProjectionInputs,
    layouts: Layouts,
    searches: list[Evaluations],
    in_search: Callable[[Plan], Totals],
    seed: int,
    work: Work,
) -> Outcome:
    evaluations = {layout: found for each in searches for layout, found in each.items()}
    found = np.array([*evaluations.values()])
    own_plans = plans(projection.settings, projection.reef_names)
    own_totals = np.array([in_search(each) for each in own_plans.values()])
    shortlisted = shortlist(found, own_totals, own_plans)
    best = {each.name: list(evaluations)[each.row] for each in shortlisted}
    replicates = max(2, projection.settings.distinct_replicates)  # or there is no error to give

    def fresh(laid_out: Plan) -> Floats:
        numbers = range(_SEARCH_REPLICATE + 1, _SEARCH_REPLICATE + 1 + replicates)
        return np.array([_totals(projection, laid_out, seed, number) for number in numbers])

    scored = {}
    for each in shortlisted:
        laid_out = _plan(projection, layouts, best[each.name])
        scored[each.name] = best_plans.ScoredPlan(laid_out, found[each.row], fresh(laid_out), each)
    for (name, laid_out), searched in zip(own_plans.items(), own_totals, strict=True):
        scored[name] = best_plans.ScoredPlan(laid_out, searched, fresh(laid_out))

    on_front = np.isin(np.arange(len(found)), pareto_front(found))
    tables = {
        "plans": best_plans.plan_table(scored, layouts),
        "comparisons": best_plans.comparison_table(scored),
        "reefs": best_plans.reef_table(best, projection.reef_names),
        "tried": pd.DataFrame(found, columns=Totals._fields).assign(on_front=on_front),
    }
    for name, table in tables.items():
        write_table(work.folder / f"design/{name}.csv", table)
    scenarios = {each.name: layouts.scenario(best[each.name], each.title) for each in shortlisted}
    write_text(work.folder / "design/scenarios.yaml", best_plans.scenarios_yaml(scenarios))

    scoring = f"Their scores are means of {replicates} fresh replicates"
    if not MODELS[projection.settings.model].is_stochastic:
        scoring = "This model has no chance, so their scores are those of the search"
    note = (
        f"The plans in design/ are the best of {len(evaluations):,} that were tried. "
        f"{scoring}, under the study's own settings and order of years. Paste them from "
        "design/scenarios.yaml under population.scenarios to see whether their lead survives the "
        "uncertainty stage."
    )
    notes, warnings = [note], convergence_warnings(searches)
    if MODELS[projection.settings.model].follows_surveys:
        start = ", from the mean of the states that the surveys allow" if projection.starts else ""
        notes.append(f"The search itself ran in average years{start}.")
    figures = {
        "tried": len(evaluations),
        "replicates": replicates,
        "agreeing": agreement_counts(searches),
    }
    lines = best_plans.findings(tables["plans"], tables["comparisons"])
    return Outcome(lines, [*warnings, *notes], figures=figures, warnings=warnings)
