"""Plans compared over many Monte Carlo draws."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.pipeline.analysis.comparison import differences, standings
from spatfall.pipeline.analysis.ranges import changes_for, check_range, uncertainty_ranges
from spatfall.pipeline.analysis.uncertainty.draws import draws
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile

STUDY = """\
name: doubt
uncertainty: {draws: 20}
population:
  years: 3
  replicates: 1
  reef_areas_m2: {NO: 40000, 010: 60000}
  connectivity: matrix.csv
  stock: {high_relief_per_m2: {NO: 600, all: 900}}
  water: {salinity: 15, temperature: [4, 4, 6, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios:
    closed: {high_relief: all}
    =fished: {rotation: [all], harvest: {share: 0.5, shell_neutral: true}}
"""
MATRIX = """\
year,source,destination,probability
2001,NO,NO,0.1
2001,010,010,0.2
2002,NO,010,0.6
2002,010,NO,0.5
"""


@pytest.fixture
def run(spatfall):
    Path("study.yaml").write_text(STUDY)
    Path("matrix.csv").write_text(MATRIX)
    return lambda *sets, until="uncertainty": spatfall(
        "run", "study.yaml", "--until", until, *(f"--set={each}" for each in sets)
    )


def study_with(*sets):
    return StudyFile(Path("study.yaml"), sets).study


def table(name):
    return pd.read_csv(f"runs/doubt/uncertainty/{name}.csv")


def outputs_of_the_population():
    result = xr.load_dataset("runs/doubt/population/population.nc").sum("reef")
    shell = result["live_shell"] + result["cultch"]
    outputs = {
        "final_market_bushels": result["market_bushels"].isel(time=-1, drop=True),
        "total_harvest_bushels": result["harvest_bushels"].sum("time"),
        "shell_change_kg": shell.isel(time=-1, drop=True) - shell.isel(time=0, drop=True),
    }
    return xr.Dataset(outputs).to_dataframe(["replicate", "scenario"])


def test_a_draw_is_the_study_with_its_settings_years_and_replicate(run):
    said = " ".join(run().out.split())
    assert "closed leads with" in said and "its lead survives" in said
    assert "7 settings within assumed ranges" in said and "It leaves out any error in" in said
    rows, ranges = table("draws").query("draw == 3"), table("ranges").set_index("setting")
    assert rows["scenario"].tolist() == ["closed", "'=fished"]
    assert set(ranges["source"]) == {"assumed"}
    values = (rows.iloc[0][ranges.index] * ranges["times_what"]).to_dict()
    denser = rows.iloc[0][key := "population.stock.high_relief_per_m2"]
    values[key] = f"{{NO: {600 * denser}, all: {900 * denser}}}"
    values["population.year_order"] = f"[{rows.iloc[0]['years'].replace(' ', ', ')}]"
    run("population.replicates=3", *(f"{k}={v}" for k, v in values.items()), until="population")
    own = outputs_of_the_population().loc[3]
    assert rows[own.columns].to_numpy() == pytest.approx(own.to_numpy(), rel=1e-6)


def test_with_nothing_in_doubt_the_draws_are_the_replicates(run):
    run("uncertainty={draws: 20, years: fixed, ranges: {}}", "population.replicates=20")
    own = outputs_of_the_population()
    assert table("draws")[own.columns].to_numpy() == pytest.approx(own.to_numpy(), rel=1e-8)
    assert table("plans").iloc[0][["output", "scenario", "best_share"]].tolist() == [
        "final_market_bushels", "closed", 1,
    ]  # fmt: skip


def test_the_water_can_be_in_doubt_and_one_plan_has_no_differences(run):
    ranges = "uncertainty.ranges={population.water.salinity.value: [4, 15]}"
    assert run(ranges, "population.scenarios={closed: {high_relief: all}}").status == 0
    found = table("draws")[["population.water.salinity.value", "final_market_bushels"]]
    assert found.corr("spearman").iloc[0, 1] > 0.6
    assert table("differences").empty and "survives" in table("differences")


def test_it_is_on_unless_switched_off_and_variants_do_without(run):
    def steps(*sets):
        return [step.name for step in Runner(study_with(*sets)).status()]

    assert steps("uncertainty=null") == ["population", "uncertainty", "report"]
    assert steps("uncertainty=false") == ["population", "report"]
    with_variant = steps("experiment={reports: true, variants: {b: {seed: 2}}}")
    assert [name for name in with_variant if "/" in name] == ["b/population", "b/report"]


def test_draws_cover_each_range_evenly_and_years_as_asked(run):
    ranges = (
        "{population.shell.half_life_years: {times: [0.25, 4]}, population.harvest_day: [1, 4]}"
    )

    def drawn(years):
        study = study_with(f"uncertainty={{draws: 40, years: {years}, ranges: {ranges}}}")
        return draws(study, uncertainty_ranges(study), [1, 2, 1], [1, 2, 3])

    factors, days = pd.DataFrame([each.values for each in drawn("fixed")]).to_numpy().T
    assert np.histogram(factors, [0.25, 0.5, 1, 2, 4])[0].tolist() == [10] * 4
    assert sorted(days) == sorted([1, 2, 3, 4] * 10)
    assert {tuple(each.years) for each in drawn("fixed")} == {(1, 2, 1)}
    assert {tuple(each.years) for each in drawn("shuffle")} == {(2, 1, 1), (1, 2, 1), (1, 1, 2)}
    assert {year for each in drawn("resample") for year in each.years} == {1, 2, 3}


def test_assumed_ranges_follow_the_studys_own_values_and_stay_valid(run):
    study = study_with(
        *("population.model=energy_flow", "population.energy_flow.mortality=0.95"),
        *("population.dermo={}", "population.shell={cultch_kg_m2: 0, half_life_years: 10}"),
    )
    ranges = uncertainty_ranges(study)
    for names, span in ranges.items():
        assert not check_range(study, names, span, "uncertainty.ranges").is_integer
    assert not [name for name in ranges if "agents" in name or "cultch" in name]
    most = changes_for(study, ranges, {names: span.ends[1] for names, span in ranges.items()})
    assert most["population.shell.half_life_years"] == 20
    assert most["population.dermo.deaths_per_day"] == pytest.approx(0.00615)
    assert 0.95 < most["population.energy_flow.mortality.yearly_share"] < 1


def test_a_small_steady_lead_survives_wide_intervals_and_a_fickle_one_does_not():
    shared, swing = np.linspace(0, 1000, 40), np.resize([-30, 40], 40)
    runs = pd.DataFrame({"b": shared, "a": shared + 1, "twin": shared + 1, "c": shared + swing})
    pairs = differences(runs)
    assert pairs.index[pairs["survives"]].tolist() == [("a", "b"), ("twin", "b")]
    assert pairs.loc["a", "b"][["low", "high", "ahead_share"]].tolist() == pytest.approx([1, 1, 1])
    assert standings(runs)["best_share"].to_dict() == {"c": 0.5, "a": 0.25, "twin": 0.25, "b": 0}


def test_an_interval_of_few_draws_holds_nine_tenths_of_all_outcomes():
    ends = standings(pd.DataFrame(np.random.default_rng(0).random((20, 500))))
    assert (ends["high"] - ends["low"]).mean() == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("{draws: 5}", "Take 20 or more"),
        ("{draws: 0, years: fixed}", "has no effect without draws"),
        ("{ranges: {seed: [1, 2]}}", "is not a key under population"),
        ("{ranges: {population.years: [1, 2]}}", "cannot be drawn"),
        ("{ranges: {population.shell.half_life_years: [3, 2]}}", "is no range"),
        ("{ranges: {population.shell.half_life_years: [0, 2]}}", "should be greater than 0"),
        ("{ranges: {population.shell.half_life_year: [1, 2]}}", "mean 'half_life_years'?"),
        ("{ranges: {population.shel.half_life_years: {times: [1, 2]}}}", "mean 'shell'?"),
        ("{ranges: {population.shell: {times: [1, 2]}}}", "no number to multiply"),
        ("{ranges: {population.agents.starvation_days: {times: [1, 2]}}}", "of whole numbers"),
        ("{ranges: {population.energy_flow.recruits_per_egg: [0, 1e-7]}}", "has no effect"),
        ("{ranges: {'population.harvest_day, population.harvest_day': [1, 2]}}", "two ranges"),
    ],
)
def test_a_bad_section_is_refused_before_any_work(run, given, message):
    done = run(f"uncertainty={given}")
    assert (done.status, message in " ".join(done.err.split())) == (2, True), done.err
    assert not Path("runs").exists()
