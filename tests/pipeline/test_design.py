"""The search for sanctuaries and a rotation."""

from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import pytest
import yaml

from cases import digests
from spatfall.pipeline.analysis.design.evaluations import checkpointed, convergence_warnings
from spatfall.pipeline.analysis.design.layouts import CLOSED, SANCTUARY, Layout, Layouts
from spatfall.pipeline.analysis.design.search import pareto_front, search
from spatfall.pipeline.study.sections.design import DesignSettings

STUDY = """\
name: choice
uncertainty: false
design: {budget: {reefs: 1}, rotation_years: 2, searches: 2, tries: 30}
population:
  years: 4
  replicates: 3
  reef_areas_m2: {NO: 9000, 010: 5000, =c: 5000, d: 4000}
  connectivity: matrix.csv
  agents: {oysters_per_agent: 100}
  water: {salinity: 15, temperature: [4, 4, 6, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios:
    poor: {rotation: [[010, d], [=c]], harvest: {share: 0.05}}
    closed: {high_relief: all}
"""
# Only NO's larvae settle.
MATRIX = "source,destination,probability\n" + "".join(
    f"{reef},{other},{0.2 * (reef == 'NO')}\n"
    for reef, other in product(["NO", "010", "=c", "d"], repeat=2)
)
SHORT_SEARCH = ("--set", "design.tries=20")
OUTPUTS = ["final_market_bushels", "total_harvest_bushels", "shell_change_kg"]


@pytest.fixture
def run(spatfall):
    Path("study.yaml").write_text(STUDY)
    Path("matrix.csv").write_text(MATRIX)
    return lambda *more: spatfall("run", "study.yaml", "--until", "design", *more)


def table(name):
    return pd.read_csv(f"runs/choice/design/{name}.csv", dtype={"reef": str})


def layouts_of(count, **settings):
    areas = [1000.0 * (1 + at % 3) for at in range(count)]
    return Layouts(DesignSettings(**settings), list(map(str, range(count))), areas)


def rugged_score(count):
    """Sanctuaries feed reefs, in pairs that no single step finds."""
    weights = np.random.default_rng(1).random((count, count)) ** 3

    def score(layout):
        roles = np.array(layout.roles)
        spat = (roles == SANCTUARY) @ weights
        stock = spat @ (roles == SANCTUARY)
        return stock, spat @ np.where(roles < 0, 0, 1 + roles), stock - spat @ (roles == 0)

    return weights, score


def test_a_search_finds_the_best_of_all_plans_in_a_tenth_of_them():
    layouts = layouts_of(8, budget={"reefs": 2}, rotation_years=2, even_turns=False, tries=300)
    weights, score = rugged_score(8)
    every = [roles for roles in product([SANCTUARY, 0, 1], repeat=8) if roles.count(SANCTUARY) <= 2]
    truth = np.array([score(Layout(2, roles)) for roles in every])
    found = np.array([*search(layouts, weights, score, Random(1)).values()])
    assert len(found) < 0.1 * len(truth)
    assert found.max(axis=0) == pytest.approx(truth.max(axis=0))
    assert {*map(tuple, found[pareto_front(found), :2])} == {
        *map(tuple, truth[pareto_front(truth), :2])
    }


def test_the_front_holds_exactly_the_plans_that_none_matches():
    totals = np.random.default_rng(0).integers(0, 9, (60, 3)).astype(float)
    pairs = {*map(tuple, totals[:, :2])}
    unmatched = {a for a in pairs if not any(b != a and min(np.subtract(b, a)) >= 0 for b in pairs)}
    assert [*map(tuple, totals[pareto_front(totals), :2])] == sorted(unmatched, reverse=True)


@pytest.mark.parametrize("budget", [{"reefs": 2}, {"area_m2": 4000}, {"reefs": 0}])
def test_every_step_keeps_to_the_budget_the_candidates_and_even_turns(budget):
    given = {"candidates": list("12345"), "closed": ["0"], "rotation_years": [2, 3]}
    layouts, random = layouts_of(9, budget=budget, **given), Random(0)
    layout, seen = layouts.random_layout(random), set()
    for _ in range(2000):
        turns, roles = layout = layouts.neighbour(layout, random)
        held = [at for at, role in enumerate(roles) if role == SANCTUARY]
        assert len(held) <= budget.get("reefs", 9) and set(held) <= {1, 2, 3, 4, 5}
        assert sum(layouts.areas_m2[at] for at in held) <= budget.get("area_m2", np.inf)
        assert roles[0] == CLOSED and max(roles) < turns
        assert np.ptp([roles.count(turn) for turn in range(turns)]) <= 1
        seen |= {*held, -turns}
    assert seen == {-2, -3} | ({1, 2, 3, 4, 5} if budget != {"reefs": 0} else set())


def test_a_stopped_search_runs_no_plan_twice_and_ends_the_same(tmp_path):
    layouts, (weights, score), ran = (
        layouts_of(8, budget={"reefs": 2}, tries=40),
        rugged_score(8),
        [],
    )

    def stopping(layout):
        ran.append(layout)
        if len(ran) == 25:
            raise KeyboardInterrupt
        return list(score(layout))

    def go():
        with checkpointed(stopping, tmp_path / "kept.npz", lambda done: None) as known:
            return search(layouts, weights, known, Random(0))

    with pytest.raises(KeyboardInterrupt):
        go()
    assert list(go()) == list(search(layouts, weights, score, Random(0)))
    assert len(ran) == 41


def test_searches_that_disagree_are_doubted():
    one, other = ({Layout(1, (0,)): totals} for totals in ([100, 50, -9], [99, 40, -9]))
    assert "best plan for harvest, so" in convergence_warnings([one, other])[0]
    assert not convergence_warnings([one, one])


def test_the_only_source_is_protected_and_beats_a_poor_plan(run):
    done = run()
    assert "poor is beaten by best_stock" in " ".join(done.out.split())
    reefs = table("reefs").query("plan == 'best_stock' and role == 'sanctuary'")
    assert reefs["reef"].tolist() == ["NO"]
    plans = table("plans").set_index("plan")
    assert plans["within_budget"].to_dict() == {name: name != "closed" for name in plans.index}
    best = plans.loc["best_stock"]
    assert best["final_market_bushels_error"] > 0  # the fresh seeds differ
    assert best["final_market_bushels"] != best["final_market_bushels_in_search"]
    assert len(table("tried")) == 4 * 6 + 6  # all that there are, with a sanctuary or without


def test_a_pasted_plan_is_the_one_that_was_scored(run):
    one_search = (*SHORT_SEARCH, "--set", "design.searches=1")
    run(*one_search)
    pasted = Path("runs/choice/design/scenarios.yaml").read_text()
    Path("study.yaml").write_text(STUDY + pasted)
    assert run(*one_search).status == 0
    plans = table("plans").set_index("plan")
    assert plans.loc["best_stock", "kind"] == "scenario" and "best_stock" in yaml.safe_load(pasted)
    assert plans.loc["best_stock", OUTPUTS].tolist() == plans.loc["best_stock_v2", OUTPUTS].tolist()


def test_workers_do_not_change_the_design(run):
    for workers in (1, 2):
        assert run(*SHORT_SEARCH, "--workers", workers, "--out", workers).status == 0
    assert digests(Path("1")) == digests(Path("2"))
    assert Path("1/design/plans.csv").read_bytes() == Path("2/design/plans.csv").read_bytes()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("design.budget={}", "sets no limit"),
        ("design.budget={area_m2: 10}", "the smallest has 4,000 m²"),
        ("design.candidates=[e]", "design.candidates"),
        ("design.closed=all", "leaves no reef"),
        ("design.rotation_years=5", "longer than the projection's 4"),
    ],
)
def test_an_impossible_design_is_refused_before_any_work(run, setting, message):
    done = run("--set", setting)
    assert (done.status, message in " ".join(done.err.split())) == (2, True), done.err
    assert not Path("runs/choice/design").exists()
