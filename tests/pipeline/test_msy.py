"""`spatfall msy`."""

import json
from pathlib import Path

import pandas as pd
import pytest

from spatfall.core.versions import VERSIONS
from spatfall.formats.output.netcdf import read_dataset

QUICK = ("--set", "sweep.levels=12")
BED = """\
beds:
  NO:
    area_ha: 100
    like: shell-rock
    recruitment:
      table: {file: recruits.csv, age_months: 6, resamples: 20}
"""
TABLE = "year,surface_ha,recruits\n" + "".join(
    f"{2000 + year},{surface},{1.6e7 * (surface - 40) / (1 + 0.05 * (surface - 40)):.0f}\n"
    for year, surface in enumerate(range(50, 290, 30))
)


def test_a_group_of_the_paper(spatfall):
    done = spatfall("msy", "--bed", "shell-rock", "--json", *QUICK)
    (name, found), *others = json.loads(done.out)["beds"].items()
    assert (done.status, name, others) == (0, "shell-rock", [])
    assert found["end_of_run"]["fishing_per_year"] == pytest.approx(0.25, abs=0.05)
    assert found["end_of_run"]["catch_per_month"] == pytest.approx(3.3e6, rel=0.2)
    assert json.loads(Path("runs/msy/msy.json").read_text()) == json.loads(done.out)
    sweep = read_dataset(Path("runs/msy/shell-rock-sweep.nc"))
    assert sweep["surface_ha"].sel(fishing_per_year=0.1, disease_per_year=0.1) == pytest.approx(
        633, rel=0.15
    )
    table = pd.read_csv("runs/msy/shell-rock-by-disease.csv").query("horizon == 'steady'")
    assert table["catch_per_month"].is_monotonic_decreasing and len(table) == 7


def test_the_example_and_a_second_run_into_its_folder(spatfall):
    Path("beds.yaml").write_text(spatfall("msy", "--example").out, encoding="utf-8")
    assert f"\nformat: {VERSIONS['msy settings']} " in Path("beds.yaml").read_text(encoding="utf-8")
    done = spatfall("msy", "beds.yaml", "--set", "risk.replicates=50", *QUICK)
    assert "North Bar, with disease at 0.12" in done.out and " planting " in done.out
    risks = pd.read_csv("runs/beds/channel-lump-risk.csv").query("year == 50")
    assert f"{risks['risk'].iloc[2]:.1%}" in done.out
    Path("runs/beds/mine.txt").touch()
    again = spatfall(
        "msy", "beds.yaml", "--bed", "North Bar", "--set", "risk=", "--disease", 0.9, *QUICK
    )
    assert "collapses even with no fishing" in again.out
    left = {path.name.removeprefix("north-bar-") for path in Path("runs/beds").iterdir()}
    assert left == {"mine.txt", "msy.json", "sweep.nc", "heat-maps.png", "by-disease.csv"}


def test_a_table_of_recruits_with_noise_and_planting(spatfall):
    Path("beds.yaml").write_text(BED)
    Path("recruits.csv").write_text((TABLE + "2020,100,\n").replace(",", ";"))
    today = "beds.NO.today={surface_ha: 90, fishing_per_year: 0.1, disease_per_year: 0.1}"
    options = ("--noise", 0.5, "--plant", 100, "--set", "risk.replicates=20", "--set", today)
    results = json.loads(spatfall("msy", "beds.yaml", "--json", *options, *QUICK).out)
    found = results["beds"]["NO"]
    assert results["settings"]["format"] == 1  # the file states none
    assert found["curve"]["threshold_ha"] == pytest.approx(40, rel=1e-3)
    assert found["recruitment_cv"] == 0.5
    assert {row["plan"] for row in found["risk"]} == {"no planting", "planting"}
    assert any("1 row of recruits.csv with a blank" in note for note in found["notes"])


def test_a_file_of_a_newer_format_is_refused_before_its_keys_are_read(spatfall):
    newest = VERSIONS["msy settings"]
    Path("beds.yaml").write_text(f"unheard_of: 1\nformat: {newest + 1}\n{BED}")
    status, out, err = spatfall("msy", "beds.yaml")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"beds.yaml, line 2: format: this spatfall reads formats up to {newest}" in err
    assert not Path("runs").exists()


def surfaces(*rows):
    listed = (f"{{surface_ha: {ha}, fishing_per_year: {f}, disease_per_year: 0}}" for ha, f in rows)
    return ["--set", f"beds.NO.recruitment={{threshold_ha: 40, surfaces: [{', '.join(listed)}]}}"]


STRAIGHT = "surface_ha,recruits\n" + "".join(f"{ha},{ha}e6\n" for ha in range(50, 290, 30))


@pytest.mark.parametrize(
    ("options", "table", "said"),
    [
        (["--bed", "N0"], TABLE, "no bed 'N0'"),
        (["--disease", 10], TABLE, "0.1 for 10%"),
        (["--plant", -1], TABLE, "--plant: risk.planting.shell_tonnes"),
        (["--risk"], TABLE, "beds.yaml, line 2: beds.NO.today"),
        (["--out", "beds.yaml/x"], TABLE, "in the way"),
        (["--set", "beds.NO.like=shellrock"], TABLE, "'shell-rock'"),
        (["--set", "beds.NO.growth.longest_mm=60"], TABLE, "too short for the market"),
        (["--set", "beds.NO.recruitment.b_per_ha=1"], TABLE, "has no effect"),
        (["--set", "beds.NO.recruitment.threshold_ha=60"], TABLE, "recruits.csv, line 2"),
        (["--set", "beds.NO.recruitment.table.age_months=36"], TABLE, "21 months or less"),
        (["--set", "schedule.months=100"], TABLE, "before disease begins"),
        (surfaces((300, 0.1), (250, 0.1)), TABLE, "too few levels"),
        (surfaces((300, 0), (30, 0.1)), TABLE, "surfaces.1.surface_ha"),
        (surfaces((100, 0), (900, 0.2)), TABLE, "the best curve gives"),
        ([], TABLE + "2020,100,-999\n", "recruits.csv, line 10"),
        ([], TABLE + "Total,1240,2e9\n2020,100,1e8\n", "line 10: this row is a summary"),
        ([], TABLE.replace("recruits", "spat"), "no column 'recruits'"),
        ([], "\n".join(TABLE.split()[:5]), "only 4 different surfaces"),
        ([], STRAIGHT, "do not level off"),
        ([], TABLE.replace("\n2", "e-6\n2")[:-1].replace("tse-6", "ts") + "e-6", "too low"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(spatfall, options, table, said):
    Path("beds.yaml").write_text(BED)
    Path("recruits.csv").write_text(table)
    done = spatfall("msy", "beds.yaml", *options)
    assert (done.status, done.out) == (2, "") and said in done.err
    assert not Path("runs").exists()
