"""`spatfall quota`."""

import json
from pathlib import Path

import pandas as pd
import pytest

from cases import needs_data
from spatfall.core.versions import VERSIONS
from spatfall.formats.output.netcdf import read_dataset
from spatfall.population.reproductions.soniat import breton_sound
from spatfall.population.shell_budget import ShellBudgetSettings
from validation import DATA, ROOT

HEADER = "station,area_acres,replicate,gear_m2,length_mm,count"
ROWS = [
    "=a,100,1,1,52,14",
    "=a,100,1,1,82,6",
    "=a,100,2,0.25,62,5",
    "b,40,1,1,82,1",
    "b,40,2,1,2,0",
]
QUOTA = ["quota", "survey.csv", "--cultch-g-m2", 5000]


@pytest.fixture(autouse=True)
def survey(spatfall):
    Path("survey.csv").write_text("\n".join([HEADER, *ROWS]))


def test_the_quota_fished_as_an_effort_keeps_the_reef(spatfall):
    quota = json.loads(spatfall(*QUOTA, "--mode", "sack", "--criterion", "reef-mass", "--json").out)
    assert quota["stations"]["=a"]["sack_fraction"] > quota["sack_fraction"] > 0
    assert quota["stations"]["b"]["sack_sacks"] == 0
    budget = json.loads(spatfall(*QUOTA, "--effort", quota["sack_fraction"], "--json").out)
    assert budget["sack_sacks"] == pytest.approx(quota["sack_sacks"])
    assert budget["reef_mass_end_kg"] == pytest.approx(budget["reef_mass_start_kg"])
    assert "+0.0%" in spatfall(*QUOTA, "--effort", quota["sack_fraction"] - 1e-6).out


def test_it_says_where_no_fishing_loses_shell_and_writes_its_files(spatfall):
    said = spatfall(*QUOTA, "--out", "out").out
    quota = json.loads(Path("out/quota.json").read_text())
    assert "Even with no fishing, shell is lost at b." in said
    assert f"{quota['stations']['b']['planting_sacks']:,.0f}" in said
    assert "5,000 g/m² is assumed in 4 quadrats" in said
    assert list(pd.read_csv("out/quota.csv")["station"]) == ["'=a", "b", "(overall)"]
    fished = read_dataset(Path("out/quota.nc"))["fished_sacks"].sel(station="=a").sum()
    assert fished == pytest.approx(quota["stations"]["=a"]["sack_sacks"])


def test_the_settings_that_it_prints_give_the_same_quota_again(spatfall):
    fishing = ["--mode", "sack-and-seed", "--seed-ratio", 0.1]
    first = spatfall(*QUOTA, *fishing, "--set", "stations.b.growth.largest_mm=120", "--json").out
    Path("again.yaml").write_text(json.dumps(json.loads(first)["settings"]))
    assert spatfall("quota", "survey.csv", "--settings", "again.yaml", "--json").out == first


def test_settings_without_a_format_are_format_1(spatfall):
    stations = "months: 9\nstations: {b: {cultch: {loss_per_month: 0.02}}}\n"
    Path("bare.yaml").write_text(stations)
    Path("stated.yaml").write_text(f"format: 1\n{stations}")
    bare, stated = (
        json.loads(spatfall(*QUOTA, "--settings", file, "--json").out)
        for file in ("bare.yaml", "stated.yaml")
    )
    assert bare == stated
    assert bare["settings"]["format"] == 1
    assert bare["settings"]["stations"]["b"]["cultch"]["estimate_g_m2"] == 5000


def test_settings_of_a_newer_format_are_refused_before_their_keys_are_read(spatfall):
    newest = VERSIONS["quota settings"]
    Path("newer.yaml").write_text(f"unheard_of: 1\nformat: {newest + 1}\nmonths: 0\n")
    status, out, err = spatfall(*QUOTA, "--settings", "newer.yaml")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"newer.yaml, line 2: format: this spatfall reads formats up to {newest}" in err


def test_the_files_format_is_not_among_the_settings_that_the_portal_stores():
    assert "format" not in ShellBudgetSettings().model_dump()


def test_the_years_harvests_are_set_against_their_quotas(spatfall):
    fitted = breton_sound.fitted_survey()
    rows = fitted.oysters.merge(fitted.quadrats).rename(columns={"station": "year"})
    rows.assign(station="Breton Sound").to_csv("years.csv", index=False)
    Path("landed.csv").write_text("year,sack_sacks,seed_sacks\n2000,403374,\n2008,265581,154006\n")
    command = ["quota", "years.csv", *QUOTA[2:], "--criterion", "reef-mass"]
    years = json.loads(spatfall(*command, "--harvests", "landed.csv", "--json").out)["years"]
    alone = json.loads(spatfall(*command, "--survey", 2000, "--json").out)
    assert years["2000"]["sack_percent_of_sustainable"] == pytest.approx(
        40337400 / alone["sack_sacks"]
    )
    assert [years[year]["sack_exceeded"] for year in ("2000", "2008", "2011")] == [
        False,
        True,
        None,
    ]
    assert spatfall(*command, "--harvests", "landed.csv").out.count("exceeded") == 2


def test_the_manuals_settings_file_is_valid(spatfall):
    page = (ROOT / "docs/quotas.md").read_text(encoding="utf-8")
    Path("reefs.yaml").write_text(page.split("```yaml\n")[1].split("```")[0])
    quota = json.loads(spatfall("quota", "--demo", "--settings", "reefs.yaml", "--json").out)
    assert quota["stations"]["Demo Hollow"]["limited_by"] == "closure"


def test_the_demonstration_says_that_it_is_synthetic(spatfall):
    assert "synthetic" in spatfall("quota", "--demo").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["quota"], "needs one survey"),
        (["quota", "none.csv"], "none.csv: cannot be read"),
        (QUOTA[:2], "Give an estimate (--cultch-g-m2)"),
        ([*QUOTA, "--mode", "dredge"], "--mode: fishing.mode: is 'dredge'"),
        ([*QUOTA[:3], -1], "--cultch-g-m2: cultch.estimate_g_m2: is -1"),
        ([*QUOTA, "--effort", 10], "cannot take an effort of 10"),
        ([*QUOTA, "--gear-m2", 1], "--gear-m2: survey.gear_m2: has no effect"),
        (
            [*QUOTA, "--settings", "own.yaml"],
            "own.yaml, line 2: stations.c: the survey has no such",
        ),
        ([*QUOTA, "--out", "survey.csv"], "Give --out a folder"),
    ],
)
def test_bad_input_gets_one_message(spatfall, arguments, message):
    Path("own.yaml").write_text("stations:\n  c: {multiplier: 0}\n")
    status, out, err = spatfall(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_inspect_knows_a_survey_and_what_it_lacks(spatfall):
    summary = json.loads(spatfall("inspect", "survey.csv", "--json").out)
    assert (summary["kind"], summary["contents"]["quadrats"]) == ("survey", "4, of 0.25, 1 m²")
    assert summary["variables"]["length"]["mean"] == pytest.approx((52 * 14 + 82 * 7 + 62 * 5) / 26)
    assert "--cultch-g-m2" in summary["notes"][0]


@needs_data
@pytest.mark.parametrize("file", ["AB_Survey_2021.xlsx", "Data_4044A_Final.csv"])
def test_floridas_files_are_surveys_that_ask_for_their_areas(spatfall, file):
    assert (
        json.loads(spatfall("inspect", DATA / "surveys" / file, "--json").out)["kind"] == "survey"
    )
    assert "--area-acres" in spatfall("quota", DATA / "surveys" / file).err
