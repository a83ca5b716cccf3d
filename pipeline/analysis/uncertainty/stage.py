"""The uncertainty stage: every plan in each of many futures."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, about, counted, listing
from spatfall.core.tasks import Progress
from spatfall.pipeline.analysis.comparison import COVERAGE, differences, standings
from spatfall.pipeline.analysis.ranges import changes_for, check_range, own_value, ranges_of
from spatfall.pipeline.analysis.tables import write_table
from spatfall.pipeline.analysis.uncertainty.draws import Draw, draws
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import given, surroundings
from spatfall.pipeline.stages.population import replicate_seconds
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant
from spatfall.population.projection.inputs import estuary
from spatfall.population.projection.management import plans, without_reefs
from spatfall.population.projection.replicate import Totals, totals
from spatfall.population.reef.years import water_years, whole_years_of

_TASK_S, _SET_UP_S = 1, 0.02
_READ_FROM_FILES = ("population.water", "population.reef_areas_m2")
_WORDS = {
    "final_market_bushels": "{:,.0f} market bushels at the end ({:,.0f} to {:,.0f})",
    "total_harvest_bushels": "{:,.0f} bushels harvested ({:,.0f} to {:,.0f})",
    "shell_change_kg": "a change in shell of {:+,.0f} t ({:+,.0f} to {:+,.0f})",
}


def check(inputs: Inputs) -> Estimate:
    study, (oysters, areas, *_) = inputs.study, given(inputs)
    assert study.uncertainty
    ranges, count = ranges_of(study), study.uncertainty.draws
    for names, span in ranges.items():
        check_range(study, names, span)
    each_s = _draw_seconds(study, len(areas))
    return Estimate(
        f"each scenario in {count:,} futures, with {counted(len(ranges), 'setting')} in doubt",
        count * each_s,
        250 * count * len(oysters.scenarios),
        tasks=math.ceil(count / math.ceil(_TASK_S / each_s)),
        holds_interpreter=True,
    )


def job(inputs: Inputs, work: Work) -> Job:
    study, around, ranges = inputs.study, surroundings(inputs), ranges_of(inputs.study)
    oysters, whole = around.settings, whole_years_of(around.water)
    larval = list(around.probability["year"].values) if "year" in around.probability.dims else whole
    with about("population"):
        own_years = water_years(whole, larval, oysters.years, oysters.year_order)
    all_years = [year for year in oysters.year_order or whole if year in larval]
    drawn = draws(study, ranges, own_years, all_years)

    def in_future(draw: Draw) -> list[Totals]:
        changes = changes_for(study, ranges, draw.values)
        changed = study.changed(changes)
        assert changed.population
        here = around._replace(
            settings=without_reefs(changed.population, inputs.reefs.dropped if study.hydro else [])
        )
        if any(name.startswith(_READ_FROM_FILES) for name in changes):
            here = surroundings(inputs.with_oysters_of(changed))
        with about("population"):
            place = estuary(*here[:4], draw.years)
            managed = plans(place.settings, place.reef_names).values()
            return [totals(place, plan, study.seed, draw.number) for plan in managed]

    def task(block: list[Draw], progress: Progress) -> Arrays:
        rows: list[list[Totals]] = []
        for draw in block:
            progress(len(rows) / len(block))
            with in_variant(f"draw {draw.number + 1}", "uncertainty.ranges"):
                rows.append(in_future(draw))
        return {"totals": rows}

    def finish(results: Sequence[Arrays]) -> Outcome:
        found = np.concatenate([each["totals"] for each in results])
        if not np.isfinite(found).all():
            cause = "in some futures the oysters outgrow every number"
            raise InputError(cause, "Narrow the ranges.", key="uncertainty.ranges")
        return _write(study, drawn, found, work)

    size = math.ceil(_TASK_S / _draw_seconds(study, len(around.areas_m2)))
    return Job(finish, [partial(task, drawn[at : at + size]) for at in range(0, len(drawn), size)])


def _draw_seconds(study: Study, reefs: int) -> float:
    assert study.population
    each_s = 0.8 * replicate_seconds(study.population, reefs)  # with no monthly counts
    return _SET_UP_S + len(study.population.scenarios) * each_s


def _write(study: Study, drawn: list[Draw], found: Floats, work: Work) -> Outcome:
    """`found` is by draw, scenario and output."""
    assert study.population
    names = list(study.population.scenarios)
    runs = {
        output: pd.DataFrame(found[..., at], columns=names)
        for at, output in enumerate(Totals._fields)
    }
    rows = [
        {"draw": draw.number + 1, "scenario": name}
        | dict(zip(Totals._fields, outputs, strict=True))
        | {"years": " ".join(map(str, draw.years)), **draw.values}
        for draw in drawn
        for name, outputs in zip(names, found[draw.number], strict=True)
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
    for names, span in ranges_of(study).items():
        own = own_value(study, names) if span.times and "," not in names else {}
        values = set(own.values()) if isinstance(own, dict) else {own}
        base = values.pop() if len(values) == 1 else math.nan
        rows.append([names, "times" if span.times else "between", *span.ends, base, source])
    return pd.DataFrame(rows, columns=["setting", "kind", "low", "high", "times_what", "source"])


def _finding(output: str, ranked: pd.DataFrame, pairs: pd.DataFrame) -> str:
    name, first = ranked.index[0], ranked.iloc[0]
    scale = 1000 if output.endswith("_kg") else 1
    amount = _WORDS[output].format(*first[["median", "low", "high"]] / scale)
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
    varied = ["the luck of the agents"] * (study.population.model == "agents")
    if len({tuple(each.years) for each in drawn}) > 1:
        manner = "order" if study.uncertainty.years == "shuffle" else "order and mix"
        varied.append(f"the {manner} of the years {listing(years)}")
    if count:
        whose = "assumed ranges" if study.uncertainty.ranges is None else "the ranges given"
        varied.append(f"{counted(count, 'setting')} within {whose} (uncertainty/ranges.csv)")
    return [
        f"An interval holds {COVERAGE:.0%} of {len(drawn):,} futures, which differ in "
        f"{'; '.join(varied) or 'nothing'}. It leaves out any error in the water, in the larvae's "
        "behaviour and in the form of the oyster model, and all weather but that of "
        f"{listing(years)}. So the real uncertainty is wider."
    ]
