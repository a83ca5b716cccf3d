"""The uncertainty stage, which runs every plan in each of many Monte Carlo draws."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import Faults, counted, listing, listing_years, under_key
from spatfall.core.tasks import Progress
from spatfall.pipeline.analysis.comparison import COVERAGE, differences, standings
from spatfall.pipeline.analysis.ranges import (
    changes_for,
    check_ranges,
    own_value,
    uncertainty_ranges,
)
from spatfall.pipeline.analysis.tables import write_table
from spatfall.pipeline.analysis.uncertainty.draws import RANGES_KEY, Draw, draws
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs, stated_inputs
from spatfall.pipeline.stages.population import replicate_seconds
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant
from spatfall.population.projection.inputs import own_years
from spatfall.population.projection.management import plans, without_reefs
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.replicate import Totals, totals
from spatfall.population.reef.years import UNDATED

_TASK_S, _SET_UP_S = 1, 0.02
_READ_FROM_FILES = ("population.water", "population.reef_areas_m2", "population.history")
_PHRASES = {
    "final_market_bushels": "{:,.0f} market bushels at the end ({:,.0f} to {:,.0f})",
    "total_harvest_bushels": "{:,.0f} bushels harvested ({:,.0f} to {:,.0f})",
    "shell_change_kg": "a change in shell of {:+,.0f} t ({:+,.0f} to {:+,.0f})",
}


def check(inputs: Inputs) -> Estimate:
    """Refuse a range that cannot be drawn from, and estimate the stage's cost."""
    study = inputs.study
    assert study.uncertainty
    ranges, count = uncertainty_ranges(study), study.uncertainty.draws
    with Faults() as faults:
        with faults.gathering():
            check_ranges(study, ranges, RANGES_KEY)
        stated = stated_inputs(inputs)
    each_s = _draw_seconds(study, len(stated.areas_m2))
    return Estimate(
        f"each scenario in {count:,} Monte Carlo draws, "
        f"with {counted(len(ranges), 'setting')} in doubt",
        count * each_s,
        250 * count * len(stated.settings.scenarios),
        tasks=len(_blocks(study, len(stated.areas_m2))),
        holds_interpreter=True,
    )


def job(inputs: Inputs, work: Work) -> Job:
    """Return a task for each block of draws, and the step that ranks the plans from them."""
    study, oysters = inputs.study, gather_inputs(inputs)
    settings, ranges = oysters.settings, uncertainty_ranges(study)
    whole = larval = oysters.whole_years
    if "year" in oysters.probability.dims:
        larval = list(oysters.probability["year"].values)
    with under_key("population"):
        in_turn = own_years(settings, whole, larval, oysters.starts)
    all_years = [year for year in settings.year_order or whole if year in larval]
    if oysters.starts and oysters.water.attrs.get(UNDATED):  # the surveyed years are all alike
        in_turn, all_years = in_turn[:1] * len(in_turn), in_turn[:1]
    drawn = draws(study, ranges, in_turn, all_years)

    def run_draw(draw: Draw) -> list[Totals]:
        changes = changes_for(study, ranges, draw.values)
        changed = study.changed(changes)
        assert changed.population
        of_draw = oysters._replace(
            settings=without_reefs(changed.population, inputs.reefs.dropped if study.hydro else [])
        )
        keys = (name.strip() for names in changes for name in names.split(","))
        converts_landings = ("population.oysters_per_bushel",) if settings.history else ()
        if any(key.startswith(_READ_FROM_FILES + converts_landings) for key in keys):
            of_draw = gather_inputs(inputs.with_oysters_of(changed))
        with under_key("population"):
            projection = of_draw.projection_inputs(draw.years)
            drawn_plans = plans(projection.settings, projection.reef_names).values()
            return [totals(projection, plan, study.seed, draw.number) for plan in drawn_plans]

    def task(block: list[Draw], progress: Progress) -> Arrays:
        rows: list[list[Totals]] = []
        for draw in block:
            progress(len(rows) / len(block))
            with in_variant(f"draw {draw.number + 1}", RANGES_KEY):
                rows.append(run_draw(draw))
        return {"totals": rows}

    def finish(results: Sequence[Arrays]) -> Outcome:
        results_by_draw = np.concatenate([each["totals"] for each in results])
        return _write(study, drawn, results_by_draw, work)

    blocks = _blocks(study, len(oysters.areas_m2))
    return Job(finish, [partial(task, drawn[block]) for block in blocks])


def _blocks(study: Study, reefs: int) -> list[slice]:
    """Cut the draws into tasks of about `_TASK_S` each."""
    assert study.uncertainty
    size = math.ceil(_TASK_S / _draw_seconds(study, reefs))
    return [slice(first, first + size) for first in range(0, study.uncertainty.draws, size)]


def _draw_seconds(study: Study, reefs: int) -> float:
    assert study.population
    each_s = 0.8 * replicate_seconds(study.population, reefs)  # with yearly outputs only
    return _SET_UP_S + len(study.population.scenarios) * each_s


def _write(study: Study, drawn: list[Draw], results_by_draw: Floats, work: Work) -> Outcome:
    """Write the stage's tables from the totals, (draw, scenario, output)."""
    assert study.population
    names = list(study.population.scenarios)
    runs = {
        output: pd.DataFrame(results_by_draw[..., at], columns=names)
        for at, output in enumerate(Totals._fields)
    }
    rows = [
        {"draw": draw.number + 1, "scenario": name}
        | dict(zip(Totals._fields, outputs, strict=True))
        | {"years": " ".join(map(str, draw.years)), **draw.values}
        for draw in drawn
        for name, outputs in zip(names, results_by_draw[draw.number], strict=True)
    ]
    ranked = {output: standings(each) for output, each in runs.items()}
    pairs = {output: differences(each) for output, each in runs.items()}
    tables = {
        "draws": pd.DataFrame(rows),
        "plans": pd.concat(ranked, names=["output"]).reset_index(),
        "differences": pd.concat(pairs, names=["output"]).reset_index(),
        "ranges": _range_table(study),
    }
    for name, table in tables.items():
        write_table(work.folder / f"uncertainty/{name}.csv", table)
    findings = [_finding(output, ranked[output], pairs[output]) for output in runs]
    return Outcome(findings, _notes(study, drawn), figures={"coverage": COVERAGE})


def _range_table(study: Study) -> pd.DataFrame:
    assert study.uncertainty
    source, rows = "assumed" if study.uncertainty.ranges is None else "given", []
    for names, span in uncertainty_ranges(study).items():
        own = own_value(study, names) if span.times and "," not in names else {}
        values = set(own.values()) if isinstance(own, dict) else {own}
        base = values.pop() if len(values) == 1 else math.nan
        rows.append([names, "times" if span.times else "between", *span.ends, base, source])
    return pd.DataFrame(rows, columns=["setting", "kind", "low", "high", "times_what", "source"])


def _finding(output: str, ranked: pd.DataFrame, pairs: pd.DataFrame) -> str:
    name, first = ranked.index[0], ranked.iloc[0]
    scale = 1000 if output.endswith("_kg") else 1
    amount = _PHRASES[output].format(*first[["median", "low", "high"]] / scale)
    if len(ranked) == 1:
        return f"{name}: {amount}."
    if not pairs[["low", "high"]].to_numpy().any():
        return f"Every plan has {amount}."
    close = [other for (one, other), low in pairs["low"].items() if one == name and low <= 0]
    verdict = f"it cannot be told from {listing(close)}" if close else "its lead survives"
    return f"{name} leads with {amount}; {verdict}."


def _notes(study: Study, drawn: list[Draw]) -> list[str]:
    assert study.uncertainty and study.population
    count, years = len(drawn[0].values), sorted({year for each in drawn for year in each.years})
    model = MODELS[study.population.model]
    varied = [model.randomness] if model.is_stochastic else []
    if study.surveys:
        varied.append("the draw of the fit's posterior" if study.fit else "the surveys' error")
    if len({tuple(each.years) for each in drawn}) > 1:
        manner = "order" if study.uncertainty.years == "shuffle" else "order and mix"
        varied.append(f"the {manner} of the years {listing_years(years)}")
    if count:
        whose = "assumed ranges" if study.uncertainty.ranges is None else "the ranges given"
        varied.append(f"{counted(count, 'setting')} within {whose} (uncertainty/ranges.csv)")
    return [
        f"An interval holds {COVERAGE:.0%} of {len(drawn):,} Monte Carlo draws, which differ in "
        f"{'; '.join(varied) or 'nothing'}. It leaves out any error in the water, in the larvae's "
        "behaviour and in the form of the oyster model, and all weather but that of "
        f"{listing_years(years)}. So the real uncertainty is wider."
    ]
