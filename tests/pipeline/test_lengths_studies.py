"""Whole studies under the length-structured model: its place as a default, and every analysis."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from spatfall.pipeline.analysis.experiment import _refit_warnings
from spatfall.pipeline.analysis.ranges import uncertainty_ranges
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.example import EXAMPLE
from spatfall.pipeline.study.file import StudyFile
from spatfall.pipeline.study.study import Study
from spatfall.population import PopulationSettings

STUDY = """\
format: 2
name: creek
population:
  preset: literature
  years: 6
  replicates: 2
  reef_areas_m2: {A: 10000, B: 20000, C: 15000}
  connectivity: matrix.csv
  water: {salinity: 14, temperature: [5, 4, 7, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios:
    closed: {}
    fished: {rotation: [all], harvest: {share: 0.4, min_length_mm: 76}}
uncertainty: false
"""
ANALYSES = """\
uncertainty: {draws: 20}
design: {budget: {reefs: 1}, rotation_years: 2, searches: 1, tries: 20}
sensitivity:
  samples: 4
  replicates: 1
  outputs: [final_stock]
  ranges:
    population.lengths.crab_deaths_per_year: [1, 6]
    population.lengths.box_half_life_days: [100, 200]
experiment:
  variants:
    few_larvae: {population.connectivity: few.csv}
    more_per_egg: {population.lengths.recruits_per_egg: 0.01}
    agents: {population.model: agents}
"""


def write_study(folder, more=""):
    for name, share in (("matrix", 0.1), ("few", 0.001)):
        rows = "".join(f"{source},{to},{share}\n" for source in "ABC" for to in "ABC")
        (folder / f"{name}.csv").write_text("source,destination,probability\n" + rows)
    text = STUDY.replace("uncertainty: false\n", more) if "uncertainty" in more else STUDY + more
    (folder / "study.yaml").write_text(text)
    return folder / "study.yaml"


def run(path, *overrides, until="population"):
    Runner(StudyFile(path, overrides).study, path.parent / "out").run(until=until)
    return path.parent / "out"


def record(out, stage="population"):
    return json.loads((out / "manifest.json").read_text())["stages"][stage]


def recruits(out):
    with xr.open_dataset(out / "population/population.nc") as result:
        return float(result["recruits"].sel(scenario="closed").sum())


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    return run(write_study(tmp_path_factory.mktemp("analysed"), ANALYSES), until="experiment")


def test_only_a_study_of_format_2_has_it_by_default(tmp_path):
    path = write_study(tmp_path)
    assert StudyFile(path).study.population.model == "lengths"
    assert StudyFile(path, ["format=1"]).study.population.model == "agents"
    assert StudyFile(path, ["population.Model=agents"]).study.population.model == "agents"
    of_python = PopulationSettings(
        scenarios={"closed": {}}, reef_areas_m2={"A": 1}, connectivity=tmp_path / "matrix.csv"
    )
    study = Study(format=2, name="creek", population=of_python)
    assert study.changed({"seed": 2}).population.model == of_python.model == "agents"


def test_the_example_is_fished_within_a_size_limit():
    population = StudyFile(EXAMPLE).study.population
    fished = [each for each in population.scenarios.values() if each.rotation]
    assert population.model == "lengths"
    assert {each.harvest.min_length_mm for each in fished} == {76}


def test_a_variant_is_not_made_up_for_by_its_recruitment(analysed):
    assert recruits(analysed / "variants/few_larvae") < 0.1 * recruits(analysed)
    assert recruits(analysed / "variants/more_per_egg") > 1.1 * recruits(analysed)
    assert any("as written" in note for note in record(analysed / "variants/few_larvae")["notes"])


def test_a_sample_is_not_made_up_for_by_its_recruitment(analysed):
    runs = pd.read_csv(analysed / "sensitivity/runs.csv")
    by_crabs = runs.groupby("population.lengths.crab_deaths_per_year")["final_stock closed"].mean()
    assert by_crabs.is_monotonic_decreasing
    assert by_crabs.iloc[-1] < 0.6 * by_crabs.iloc[0]


def test_a_variant_runs_again_when_only_the_baseline_changes(tmp_path):
    variants = "experiment: {variants: {own: {population.connectivity: few.csv}}}\n"
    path = write_study(tmp_path, variants)
    before = recruits(run(path) / "variants/own")
    (tmp_path / "matrix.csv").write_text((tmp_path / "few.csv").read_text().replace("001", "002"))
    assert recruits(run(path) / "variants/own") > 10 * before


def test_a_variant_of_another_model_takes_the_recruitment_of_the_baseline_under_it(tmp_path):
    grid = "{population.model: [lengths], population.connectivity: [matrix.csv, few.csv]}"
    out = run(write_study(tmp_path, f"experiment: {{grid: {grid}}}\n"), "population.model=agents")
    few, usual = map(recruits, sorted((out / "variants").iterdir()))
    assert few < 0.1 * usual


SURVEYS = "surveys: {file: surveys.csv, gear_m2: 1}\n"
DESIGN = "design: {budget: {reefs: 1}, rotation_years: 2, searches: 1, tries: 20}\n"


def write_surveys(folder):
    rows = [
        f"{reef},{year}-10-15,{60 + 40 * (year % 2) + 9 * at},{50 - 5 * at},{20 + year % 3}\n"
        for at, reef in enumerate("ABC")
        for year in range(2015, 2019)
    ]
    (folder / "surveys.csv").write_text("reef,date,spat,small,market\n" + "".join(rows))


def test_a_variant_that_starts_from_surveys_is_not_made_up_for_either(tmp_path):
    write_surveys(tmp_path)
    variants = "experiment: {variants: {own: {population.connectivity: few.csv}}}\n"
    out = run(write_study(tmp_path, SURVEYS + variants))
    assert recruits(out / "variants/own") < 0.1 * recruits(out)


def test_design_and_sensitivity_start_from_a_fit(tmp_path):
    write_surveys(tmp_path)
    shares = "population.scenarios.fished.harvest.share"
    ranges = f"{{{shares}: [0, 0.9], population.shell.half_life_years: [2, 3]}}"
    more = f"fit: {{draws: 20}}\nsensitivity: {{samples: 4, replicates: 1, ranges: {ranges}}}\n"
    out = run(write_study(tmp_path, SURVEYS + DESIGN + more), until="sensitivity")
    found = pd.read_csv(out / "design/plans.csv", index_col="plan")
    searched = found["final_market_bushels_in_search"]
    assert searched["closed"] > searched["best_stock"] > searched["fished"] > 0
    assert any("the surveys allow" in note for note in record(out, "design")["notes"])
    runs = pd.read_csv(out / "sensitivity/runs.csv")
    assert runs.groupby(shares)["final_market_bushels fished"].mean().is_monotonic_decreasing


def test_a_variant_whose_fit_makes_up_for_its_water_is_warned_of(tmp_path):
    write_surveys(tmp_path)
    study = StudyFile(write_study(tmp_path, SURVEYS + "fit: {}\n")).study
    changes = {"dry": {"population.water.salinity": 20}, "long": {"population.years": 9}}
    (warning,) = _refit_warnings(study, changes)
    assert "variant dry are" in warning
    assert not _refit_warnings(study.changed({"fit": None}), changes)


def test_the_printed_recruitment_pins_the_result(analysed, tmp_path):
    note = next(each for each in record(analysed)["notes"] if "Recruitment is assumed" in each)
    stated = note.split("So ")[1].split(". The")[0].split(" and ")
    out = run(write_study(tmp_path), *(each.replace(" is ", "=") for each in stated))
    assert recruits(out) == pytest.approx(recruits(analysed), rel=2e-3)


def test_a_search_takes_the_plans_harvest_and_average_years(analysed, tmp_path):
    found = yaml.safe_load((analysed / "design/scenarios.yaml").read_text())
    assert all(each["harvest"] == {"share": 0.4, "min_length_mm": 76} for each in found.values())
    other_seed = run(write_study(tmp_path, DESIGN), "seed=5", until="design")
    one, other = (
        pd.read_csv(out / "design/plans.csv", index_col="plan").loc["fished"]
        for out in (analysed, other_seed)
    )
    assert one["final_market_bushels"] != other["final_market_bushels"]
    assert one["final_market_bushels_in_search"] == other["final_market_bushels_in_search"]


def test_uncertainty_draws_the_models_own_rates_and_none_that_it_replaces(analysed, tmp_path):
    draws = pd.read_csv(analysed / "uncertainty/draws.csv")
    by_plan = draws.pivot(index="draw", columns="scenario", values="final_market_bushels")
    assert np.all(by_plan["closed"] > by_plan["fished"])
    study = StudyFile(write_study(tmp_path), ["uncertainty={}", "population.dermo={}"]).study
    assert "population.lengths.dermo_deaths_per_year" in uncertainty_ranges(study)
    assert "population.dermo.deaths_per_day" not in uncertainty_ranges(study)


def test_a_range_of_a_replaced_setting_is_refused(spatfall, tmp_path):
    ranges = "uncertainty: {ranges: {population.recruitment.reference_success: [0.1, 0.5]}}\n"
    refused = spatfall("check", write_study(tmp_path, ranges))
    assert refused.status == 2
    assert "has no effect" in refused.err


SOUTH = "population.water.temperature=[27, 27, 24, 19, 13, 8, 5, 4, 7, 12, 18, 24]"
PLANTED = "population.scenarios.closed.actions=[{reefs: all, plant_shell_kg_m2: 5}]"
BARE = ["population.shell.cultch_kg_m2=0", "population.stock.low_relief_per_m2=0"]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ([], []),
        ([PLANTED, "population.shell.limits_settlement={}", "population.dermo={}"], []),
        (["population.water.exposure=[0.3,0,0,0,0,0,0,0,0,0,0,0]"], []),
        ([SOUTH, "population.year_start_month=7"], []),
        ([SOUTH], ["They spawn when it is warm all the same"]),
        (["population.dermo.deaths_per_day=0.01"], ["population.dermo is not used"]),
        (["population.recruitment.weighting=shares"], ["weighting is not used"]),
        (["format=1"], ["Set population.model: lengths"]),
        (["population.water.temperature=8"], ["the water stays well below"]),
        (["population.water.salinity=1"], ["too fresh whenever", "it kills in summer"]),
        (
            [*BARE, "population.recruitment.outside_spat_per_m2=50"],
            ["never takes an oyster", "Spat need shell"],
        ),
    ],
)
def test_the_warnings_are_true_of_it(tmp_path, overrides, expected):
    warnings = record(run(write_study(tmp_path), *overrides))["warnings"]
    assert len(warnings) == len(expected), warnings
    assert all(words in each for words, each in zip(expected, warnings, strict=True)), warnings


def test_larvae_that_reach_only_mud_are_explained(tmp_path):
    path = write_study(tmp_path)
    (tmp_path / "matrix.csv").write_text("source,destination,probability\nA,B,0.3\nB,C,0\nC,C,0\n")
    mud = [each.replace("=0", "={all: 0, A: 50}") for each in BARE]
    (warning,) = record(run(path, *mud))["warnings"]
    assert "the reefs that the larvae reach are bare mud" in warning
