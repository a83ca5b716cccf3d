"""`spatfall energy-flow`, as a user meets it."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from spatfall.formats.output.netcdf import read_dataset
from spatfall.population.energy_flow import simulate

MANUAL = Path(__file__).parents[2] / "docs/energy-flow.md"
FROM_FILE = """\
first_year: 2012
years: 1
stock_per_m2: medium
water:
  temperature: {file: water.csv}
  salinity: 20
  chlorophyll: {file: water.csv}
"""


def write_water(days):
    dates = pd.date_range("2012-01-01", periods=days, name="date")
    table = pd.DataFrame({"temperature": 10 + dates.month, "chlorophyll": 8}, dates)
    table.to_csv("water.csv")
    Path("reef.yaml").write_text(FROM_FILE)


def test_a_case_is_printed_beside_the_paper(spatfall):
    status, out, _ = spatfall("energy-flow", "--case", 24)
    assert status == 0
    ours = simulate({"case": 24})["density"][-1]
    assert f"to {ours:.0f} oysters per m²; the paper ends with 287" in out
    assert "Assumed: Galveston Bay's temperatures" in out


def test_a_changed_case_is_not_passed_off_as_the_papers(spatfall):
    changes = ("--set", "mortality.months=summer", "--json")
    changed = json.loads(spatfall("energy-flow", "--case", 24, *changes).out)
    other = json.loads(spatfall("energy-flow", "--case", 29, "--json").out)
    assert changed["years"] == other["years"]
    assert changed["published_final_density_per_m2"] is None
    assert other["published_final_density_per_m2"] == 36


def test_short_forms_work_from_the_command_line(spatfall):
    changes = ("--set", "mortality=0.99", "--set", "fishing=0", "--json")
    changed = json.loads(spatfall("energy-flow", "--case", 24, *changes).out)
    assert changed["final_density_per_m2"] == simulate({"case": 25})["density"][-1]


def test_the_cases_are_listed(spatfall):
    assert len(spatfall("energy-flow", "--list").out.splitlines()) == 52
    assert json.loads(spatfall("energy-flow", "--list", "--json").out)["cases"][23]["case"] == 24


def test_dated_water_gives_what_its_monthly_values_give(spatfall):
    write_water(366)
    assert spatfall("energy-flow", "reef.yaml", "--out", "days.nc", "--plot", "run.png").status == 0
    result = read_dataset(Path("days.nc"))
    water = {"temperature": [*range(11, 23)], "salinity": 20, "chlorophyll": 8}
    same = simulate({"water": water, "first_year": 2012, "years": 1, "stock_per_m2": "medium"})
    assert str(result["time"].values[-1])[:10] == "2013-01-01"
    assert result["flesh"][-1] == pytest.approx(same["flesh"][-1].item(), 1e-3)
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_reef_runs(spatfall):
    Path("reef.yaml").write_text(re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(), re.S)[0])
    assert spatfall("energy-flow", "reef.yaml", "--out", "years.csv").status == 0
    assert (pd.read_csv("years.csv")["fished_per_m2"] > 0).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "nothing to run"),
        (("--case", 0), "--case: case: the paper has no case 0"),
        (("--case", 1, "--out", "run.txt"), "Name a .nc or .csv file"),
        (("--case", 1, "--list"), "--list runs nothing"),
        (("--case", 1, "--set", "mortality.yearly_share=99"), "less than 1"),
        (("--case", 1, "--set", "water.temperature=80"), "--set: water.temperature"),
        (("--case", 1, "--set", "format=2"), "format: this spatfall reads formats up to 1"),
        (("reef.yaml",), "line 5: water.temperature: "),
        (("reef.yaml", "--set", "first_year=null"), "Set first_year"),
        (("reef.yaml", "--out", "water.csv"), "would overwrite this input"),
    ],
)
def test_bad_input_gets_one_message(spatfall, arguments, words):
    write_water(200)
    status, out, err = spatfall("energy-flow", *arguments)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert words in err
