"""The design stage. Each search is a task; their best are then scored again on fresh seeds."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from spatfall.core.arrays import Floats
from spatfall.core.atomic import write_text
from spatfall.core.errors import about
from spatfall.core.tasks import Progress
from spatfall.pipeline.analysis.design import best_plans
from spatfall.pipeline.analysis.design.evaluations import (
    agreeing,
    as_arrays,
    doubts,
    from_arrays,
    remembering,
)
from spatfall.pipeline.analysis.design.layouts import Layout, Layouts
from spatfall.pipeline.analysis.design.search import Tried, front_of, search
from spatfall.pipeline.analysis.design.shortlist import shortlist
from spatfall.pipeline.analysis.tables import write_table
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import given, surroundings
from spatfall.pipeline.stages.population import replicate_seconds
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.population.projection.inputs import Estuary, estuary
from spatfall.population.projection.management import Plan, plan, plans
from spatfall.population.projection.replicate import Totals, totals

_SEARCH_LUCK = 1_000_000  # a replicate beyond any of the other stages'; the fresh ones follow it
_USUALLY_SHOWN, _SMALL_AGENTS_COST = 12, 1.5


def check(inputs: Inputs) -> Estimate:
    oysters, areas = given(inputs)[:2]
    settings = _layouts(inputs, areas["reef"].values.tolist(), areas.values).settings
    tries = settings.searches * settings.tries
    fresh = (_USUALLY_SHOWN + len(oysters.scenarios)) * oysters.distinct_replicates
    return Estimate(
        f"up to {tries:,} plans of sanctuaries and rotation",
        (tries * _SMALL_AGENTS_COST + fresh) * replicate_seconds(oysters, len(areas)),
        100 * tries + 400 * len(areas),
        tasks=settings.searches,
        holds_interpreter=True,
    )


def job(inputs: Inputs, work: Work) -> Job:
    around, seed = surroundings(inputs), inputs.study.seed
    # With an agent for each oyster, a search has next to no luck to fit its plans to.
    agents = around.settings.agents.model_copy(update={"oysters_per_agent": 1})
    with about("population"):
        place = estuary(*around[:4])
        steady = estuary(around.settings.model_copy(update={"agents": agents}), *around[1:4])
    layouts = _layouts(inputs, place.reef_names, place.areas_m2)

    def in_search(managed: Plan) -> Totals:
        with about("population"):
            return totals(steady, managed, seed, _SEARCH_LUCK)

    def score(layout: Layout) -> Totals:
        return in_search(_plan(place, layouts, layout))

    def task(number: int, progress: Progress) -> Arrays:
        path = work.checkpoints / f"search-{number}.npz"
        random, spat_weights = Random(f"{seed} {number}"), place.spat_weights.mean(axis=0)
        with (
            remembering(score, path, lambda done: progress(done / layouts.settings.tries)) as known,
            threadpool_limits(1),
        ):
            return as_arrays(search(layouts, spat_weights, known, random))

    def finish(results: Sequence[Arrays]) -> Outcome:
        return _write(place, layouts, [*map(from_arrays, results)], in_search, seed, work)

    return Job(finish, [partial(task, number) for number in range(layouts.settings.searches)])


def _layouts(inputs: Inputs, names: list[str], areas_m2: Floats) -> Layouts:
    assert inputs.study.design
    gone = inputs.reefs.dropped if inputs.study.hydro else []
    return Layouts(inputs.study.design, names, areas_m2.tolist(), gone)


def _plan(place: Estuary, layouts: Layouts, layout: Layout) -> Plan:
    return plan(layouts.scenario(layout), place.settings, place.reef_names)


def _write(
    place: Estuary,
    layouts: Layouts,
    searches: list[Tried],
    in_search: Callable[[Plan], Totals],
    seed: int,
    work: Work,
) -> Outcome:
    tried = {layout: found for each in searches for layout, found in each.items()}
    found, rivals = np.array([*tried.values()]), plans(place.settings, place.reef_names)
    of_rivals = np.array([in_search(each) for each in rivals.values()])
    chosen = shortlist(found, of_rivals, rivals)
    best = {each.name: list(tried)[each.row] for each in chosen}
    replicates = max(2, place.settings.distinct_replicates)  # or there is no error to give

    def fresh(managed: Plan) -> Floats:
        numbers = range(_SEARCH_LUCK + 1, _SEARCH_LUCK + 1 + replicates)
        return np.array([totals(place, managed, seed, number) for number in numbers])

    scored = {}
    for each in chosen:
        managed = _plan(place, layouts, best[each.name])
        scored[each.name] = best_plans.Scored(managed, found[each.row], fresh(managed), each)
    for (name, managed), searched in zip(rivals.items(), of_rivals, strict=True):
        scored[name] = best_plans.Scored(managed, searched, fresh(managed))

    on_front = np.isin(np.arange(len(found)), front_of(found))
    tables = {
        "plans": best_plans.plan_table(scored, layouts),
        "comparisons": best_plans.comparison_table(scored),
        "reefs": best_plans.reef_table(best, place.reef_names),
        "tried": pd.DataFrame(found, columns=Totals._fields).assign(on_front=on_front),
    }
    for name, table in tables.items():
        write_table(work.folder / f"design/{name}.csv", table)
    scenarios = {each.name: layouts.scenario(best[each.name], each.title) for each in chosen}
    write_text(work.folder / "design/scenarios.yaml", best_plans.scenarios_yaml(scenarios))

    scoring = f"Their scores are means of {replicates} fresh replicates"
    if place.settings.model != "agents":
        scoring = "This model has no chance, so their scores are those of the search"
    note = (
        f"The plans in design/ are the best of {len(tried):,} that were tried. {scoring}, under "
        "the study's own settings and order of years. Paste them from design/scenarios.yaml under "
        "population.scenarios to see whether their lead survives other futures."
    )
    warnings = doubts(searches)
    figures = {"tried": len(tried), "replicates": replicates, "agreeing": agreeing(searches)}
    said = best_plans.findings(tables["plans"], tables["comparisons"])
    return Outcome(said, [*warnings, note], figures=figures, warnings=warnings)
