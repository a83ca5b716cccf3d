"""A study's surveys of quadrats, tows and bushels, against counts that are worked out by hand."""

import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

from spatfall.core.errors import InputError
from spatfall.core.provenance import recording
from spatfall.pipeline.inspection.kinds import kind_of
from spatfall.pipeline.inspection.survey import summarise_survey
from spatfall.population.surveys.monitoring.observations import COLUMNS
from spatfall.population.surveys.monitoring.patchiness import pooled_patchiness
from spatfall.population.surveys.monitoring.reading import read_observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from spatfall.population.surveys.reading import read_surveys

REEFS = ["Ridge", "Cove", "Long Bar", "7"]
MEASURED = """station,replicate,date,gear_m2,length_mm,count,state,cultch_g
Ridge,A,2019-10-01,0.25,12,4,live,1000
Ridge,A,,0.25,25,2,live,
Ridge,A,,0.25,76,1,live,
Ridge,A,,0.25,60,3,box,
Ridge,A,,0.25,60,9,valve,
Ridge,B,2019-10-03,1,,0,live,500
Ridge,C,2019-10-03,1,75.9,5,live,
Ridge,A,2020-10-01,0.25,90,6,live,250
Cove,A,2020-10-01,0.25,,0,live,0
Cove,A,2020-10-01,0.25,40,1,dead,
"""
GROUPS = "reef,date,spat,seed,market\nRidge,2019-10-01,10,4,1\nRidge,2019-10-01,20,6,0\n"


@pytest.fixture
def read(tmp_path):
    def read(*texts, **settings):
        for at, text in enumerate(texts):
            (tmp_path / f"survey{at}.csv").write_text(text, encoding="utf-8")
        given = {"file": str(tmp_path / "survey*"), **settings}
        return read_observations(MonitoringSettings.model_validate(given), REEFS, 76)

    return read


def found(observations, unit="Ridge", year=2019):
    table = observations.table
    own = table[(table["unit"] == unit) & (table["date"].dt.year == year)]
    assert own["quantity"].is_unique
    return {row.quantity: (round(row.value, 6), round(row.effort, 6)) for row in own.itertuples()}


def bounds(observations):
    return {r.quantity: (r.cohort, r.low_mm, r.high_mm) for r in observations.table.itertuples()}


def test_measured_oysters_become_groups_boxes_cultch_and_lengths(read):
    with recording() as record:
        got = read(MEASURED)
    assert list(got.table) == list(COLUMNS)
    assert got.table["date"].is_monotonic_increasing
    assert found(got) == {
        **{"spat": (4, 2.25), "small": (7, 2.25), "market": (1, 2.25)},
        **{"boxes": (3, 2.25), "cultch_kg": (1.5, 1.25)},
    }
    assert found(got, year=2020)["market"] == (6, 0.25)
    assert found(got, "Cove", 2020)["small"] == (0, 0.25)
    assert found(got, "Cove", 2020)["boxes"] == (1, 0.25)
    assert got.table.iloc[0][["date", "samples"]].tolist() == [pd.Timestamp("2019-10-03"), 3]
    assert got.lengths[["low_mm", "count"]].to_numpy().tolist() == [
        [10, 4],
        [25, 2],
        [75, 6],
        [90, 6],
    ]
    assert got.units == {"Ridge": ["Ridge"], "Cove": ["Cove"]}
    assert {"station", "date", "length_mm", "cultch_g"} <= {each.column for each in record.columns}


def test_a_subsample_is_raised_to_its_count_and_lends_sizes_only_within_its_visit(read):
    text = """reef,quadrat,date,live,SH (cm),dead
Ridge,1,2019-10-01,30,1.0,4
Ridge,1,2019-10-01,30,1.2,4
Ridge,1,2019-10-01,30,8.0,4
Ridge,2,2019-10-01,6,,2
Ridge,1,2020-10-01,9,,0
"""
    got = read(text, gear_m2=0.5, layout={"columns": {"live": "live"}})
    assert found(got) == {"spat": (24, 1), "small": (0, 1), "market": (12, 1), "boxes": (6, 1)}
    assert found(got, year=2020) == {"oysters": (9, 0.5), "boxes": (0, 0.5)}
    assert got.lengths["count"].sum() == pytest.approx(36)


SAME = {"spat": (30, 0.5), "small": (10, 0.5), "market": (1, 0.5)}


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (GROUPS, {"gear_m2": 0.25}),
        (GROUPS.replace("Ridge", "RIDGE", 1), {"gear_m2": 0.25}),
        (GROUPS.replace("Ridge", "The Ridge"), {"gear_m2": 0.25, "rename": {"The Ridge": "Ridge"}}),
        (GROUPS + "Far,2019-10-01,x,,\n", {"gear_m2": 0.25, "leave_out": "unknown"}),
        (GROUPS + "Total,,30,10,1\n", {"gear_m2": 0.25}),
        (GROUPS + "Ridge,2019-10-01,,,\n", {"gear_m2": 0.25}),
        (GROUPS.replace("reef", "OS_Name"), {"gear_m2": 0.25}),
        (GROUPS.replace("-10-01", ""), {"gear_m2": 0.25, "date": "10-01"}),
        (
            "Bay,Site,Year,Month,Day,Spat,Seed,Legal\nA,Ridge,2019,10,1,10,4,1\n"
            "A,Ridge,2019,10,1,20,6,0\nB,Ridge,2019,10,1,5,5,5\n",
            {"gear_m2": 0.25, "rows": {"Bay": "A"}},
        ),
        (
            "id,bar,total,legal,sublegal,spat\n2019-10-1-X-1,Ridge,60,4,,40\n"
            "2019-10-1-X-2,Ridge,104,0,24,80\n2019-10-1-X-3,Ridge,50,NA,NA,NA\n",
            {"gear_m2": 0.25, "counts_per_m2": True, "layout": {"columns": {"date": "id"}}},
        ),
        (
            "reef,date,quadrat area (m2),spat per m2,seed per m2,market per m2\n"
            "Ridge,1 Oct 2019,0.25,40,16,4\nRidge,1 Oct 2019,0.25,80,24,0\n",
            {},
        ),
        (
            "Reef,Station,Quadrat,Date,Stage,Count\nRidge,7,1,2019-10-01,spat,30\n"
            "Ridge,7,1,2019-10-01,market,1\nRidge,8,1,2019-10-01,seed,10\n",
            {"gear_m2": 0.25},
        ),
        (
            "reef,date,gear,gear_m2,stage,count\nRidge,2019-10-01,Tongs,0.5,spat,30\n"
            "Ridge,2019-10-01,Tongs,0.5,small,10\nRidge,2019-10-01,Tongs,0.5,market,1\n",
            {},
        ),
        (
            "reef,date,fraction counted,spat,seed,market\nRidge,2019-10-01,0.5,5,2,0.5\n"
            "Ridge,2019-10-01,1,20,6,0\n",
            {"gear_m2": 0.25},
        ),
        ("reef,spat,seed,market\nRidge,30,10,1\n", {"gear_m2": 0.5, "date": "2019-10-01"}),
    ],
)
def test_one_survey_reads_the_same_however_it_is_written(read, text, settings):
    got = read(text, **settings)
    assert found(got) == SAME
    assert set(got.table["date"]) == {pd.Timestamp("2019-10-01")}
    assert set(got.table["gear"]) == {"quadrat"}
    assert bounds(got)["small"] == ("any", 25, 76)


def test_reefs_of_a_unit_are_pooled_over_files_and_a_few_days(read):
    later = GROUPS.replace("Ridge", "Cove").replace("10-01", "10-06") + "007,2019-10-06,1,1,1\n"
    later += "Cove,2019-10-20,5,5,5\n"
    got = read(GROUPS, later, gear_m2=0.25, units={"North": ["Ridge", "Cove"]})
    spat = got.table[got.table["quantity"] == "spat"]
    assert spat[["unit", "value", "samples"]].to_numpy().tolist() == [
        ["North", 60, 4],
        ["7", 1, 1],
        ["North", 5, 1],
    ]
    assert got.units == {"North": ["Ridge", "Cove"], "7": ["7"]}


def test_a_name_may_be_made_of_columns_and_groups_may_have_their_own_bounds(read):
    text = "a,b,year,month,0-25 mm,26-74 mm,Big\nLong,Bar,2019,Oct,1,2,3\n"
    got = read(text, gear_m2=1, reef_column=["a", "b"], size_groups_mm={"Big": [75]})
    assert list(bounds(got).values()) == [("any", 0, 25), ("any", 25, 75), ("any", 75, math.inf)]
    assert set(zip(got.table["unit"], got.table["date"].astype(str), strict=True)) == {
        ("Long Bar", "2019-10-15")
    }


def test_wide_ranges_of_length_are_groups_and_no_size_frequencies(read):
    rows = (f"Ridge,2019-10-01,1,{cells}" for cells in ("<25,3", "25-75,2", ">75,1"))
    got = read("\n".join(["reef,date,quadrat,length_mm,count", *rows]), gear_m2=1)
    assert got.table[["low_mm", "high_mm", "value"]].to_numpy().tolist() == [
        [0, 25, 3],
        [25, 75, 2],
        [75, math.inf, 1],
    ]
    assert got.lengths.empty


def test_a_name_with_two_meanings_is_told_apart(read):
    other = "reef,date,spat,seed,market (90+ mm)\nCove,2019-10-01,1,2,3\n"
    named = bounds(read(GROUPS, other, gear_m2=1))
    assert named["market"][1] == 76
    assert named["market (from 90 mm)"][1] == named["small (25 to 90 mm)"][2] == 90


@pytest.mark.parametrize(
    ("columns", "cells", "settings", "gear", "effort"),
    [
        ("swept area (m2)", "40", {}, "tow", 40),
        ("tow length (m),dredge width (cm)", "50,80", {}, "tow", 40),
        ("Tow distance (ft)", "100", {"dredge_width_m": 1}, "tow", 30.48),
        ("gear,gear_m2", "Dredge,4", {}, "tow", 4),
        ("tow", "1", {"gear_m2": 40}, "tow", 40),
        ("depth", "3", {"gear_m2": 40, "gear": "tow"}, "tow", 40),
        ("gear,bushels", "dredge,0.5", {}, "bushel", 0.5),
        ("Sample volume (bu)", "1/2", {}, "bushel", 0.5),
        ("tow length (m)", "80", {"sample_bushels": 0.5}, "bushel", 0.5),
        ("bushels,swept area (m2)", "0.5,40", {"gear": "bushel"}, "bushel", 0.5),
    ],
)
def test_the_gear_gives_the_effort(read, columns, cells, settings, gear, effort):
    text = f"bar,date,{columns},spat,small,market,boxes\nRidge,2019-10-01,{cells},8,4,2,1\n"
    got = read(text, **settings)
    assert set(got.table["gear"]) == {gear}
    counts = {"spat": 8, "small": 4, "market": 2, "boxes": 1}
    assert found(got) == {name: (count, effort) for name, count in counts.items()}
    assert bounds(got)["spat"] == (("spat", 0, math.inf) if gear == "bushel" else ("any", 0, 25))


def test_counts_per_bushel_go_back_to_what_was_counted_in_half_a_bushel(read):
    text = (
        "Bar,Year,Spat/bu,Small/bu,Market/bu,Small boxes/bu,Market boxes/bu,Mortality (%)\n"
        "Ridge,2019,80,40,20,6,4,14\n"
    )
    got = read(text, date="11-01", sample_bushels=0.5)
    counts = {"spat": 40, "small": 20, "market": 10, "boxes": 5}
    assert found(got) == {name: (count, 0.5) for name, count in counts.items()}
    assert bounds(got)["small"] == ("older", 0, 76)
    assert bounds(got)["boxes"][1] == 25
    assert found(read(text, date="11-01"))["spat"] == (80, 1)


def test_a_bare_count_is_of_all_sizes_and_blank_boxes_are_not_none(read):
    text = "reef,date,quadrat,live,dead,total\nRidge,2019-10-01,1,7,2,9\nRidge,2019-10-01,2,5,,5\n"
    assert found(read(text, gear_m2=1)) == {"oysters": (12, 2), "boxes": (2, 1)}


def test_the_shells_of_the_living_come_off_a_weight_that_includes_them(read):
    text = "reef,date,quadrat,length_mm,count,weight\nRidge,2019-10-01,1,80,10,3\n"
    settings = {"gear_m2": 1, "layout": {"columns": {"sample_kg": "weight"}}}
    assert "cultch_kg" not in found(read(text, **settings))
    assert found(read(text, sample_weight="cultch", **settings))["cultch_kg"] == (3, 1)
    got = read(text, sample_weight="cultch-and-live", **settings)
    assert found(got)["cultch_kg"][0] == pytest.approx(3 - 10 * 4e-7 * 80**2.8213)


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(path)


def test_a_workbook_may_have_a_sheet_for_each_year(read, tmp_path):
    sheets = {"2019": GROUPS, "2020": GROUPS.replace("2019", "2020"), "Crew": "name,days\nAl,3"}
    save_workbook(tmp_path / "survey.xlsx", sheets)
    got = read(gear_m2=0.25)
    assert found(got) == found(got, year=2020) == SAME


def test_lengths_on_their_own_sheet_are_matched_by_date(read, tmp_path):
    counts = (
        "reef,quadrat,date,live\nRidge,1,2019-10-01,10\nRidge,1,2020-10-01,4\nFar,1,2020-10-01,4"
    )
    lengths = "reef,quadrat,date,SH (mm)\nRidge,1,2019-10-01,10\nRidge,1,2020-10-01,90\n"
    save_workbook(tmp_path / "survey.xlsx", {"N": counts, "L": lengths + "Far,1,2020-10-01,9"})
    layout = {"sheet": "N", "lengths_sheet": "L", "columns": {"live": "live"}}
    got = read(gear_m2=1, layout=layout, leave_out="Far")
    assert found(got) == {"spat": (10, 1), "small": (0, 1), "market": (0, 1)}
    assert found(got, year=2020) == {"spat": (0, 1), "small": (0, 1), "market": (4, 1)}


QUADRAT = {"gear_m2": 1}


@pytest.mark.parametrize(
    ("text", "settings", "line", "said", "remedy"),
    [
        (
            GROUPS + "Rigde,2019-10-01,1,1,1\n",
            QUADRAT,
            4,
            "Did you mean 'Ridge'",
            {"rename": {"Rigde": "Ridge"}},
        ),
        (GROUPS, {}, 2, "surveys.gear_m2", QUADRAT),
        (GROUPS, {"gear_m2": 40}, 2, "surveys.gear", {"gear": "tow"}),
        (GROUPS + "Cove,,1,1,1\n", QUADRAT, 4, "has no date", {"date": "2019-10-01"}),
        (GROUPS.replace("-10-01", ""), QUADRAT, 2, "a year but no date", {"date": "11-01"}),
        (GROUPS + "Cove,soon,1,1,1\n", QUADRAT, 4, "not a date", {"leave_out": "Cove"}),
        (GROUPS + "Cove,2019-10-01,-9,1,1\n", QUADRAT, 4, "spat is -9", {"leave_out": "Cove"}),
        (
            "reef,date,spat,adult\nRidge,2019-10-01,1,2\n",
            QUADRAT,
            None,
            "surveys.size_groups_mm",
            {"size_groups_mm": {"adult": [25]}},
        ),
        (
            "reef,date,sublegal,legal\nRidge,2019-10-01,1,2\n",
            QUADRAT,
            None,
            "'sublegal' are not known",
            {"size_groups_mm": {"sublegal": [0, 76]}},
        ),
        (
            GROUPS,
            {"size_groups_mm": {"spat": [0, 30], "seed": [25, 75]}, **QUADRAT},
            None,
            "overlap",
            {"size_groups_mm": {"spat": [0, 30]}},
        ),
        (
            "reef,date,quadrat,spat,seed\nRidge,2019-10-01,1,1,2\nRidge,2019-10-01,1,3,4\n",
            QUADRAT,
            3,
            "surveys.layout.ignore",
            {"layout": {"ignore": ["quadrat"]}},
        ),
        (
            "reef,date,quadrats,spat,seed\nRidge,2019-10-01,5,1,2\n",
            QUADRAT,
            None,
            "several samples",
            {"layout": {"ignore": ["quadrats"]}},
        ),
        (
            "reef,date,toss,length_mm\nRidge,2019-10-01,a,30\n",
            QUADRAT,
            2,
            "which quadrat",
            {"layout": {"columns": {"replicate": "toss"}}},
        ),
        (
            "reef,date,gear,spat,seed\nRidge,2019-10-01,tongs,1,2\nRidge,2019-10-01,dredge,1,2\n",
            QUADRAT,
            3,
            "several gears",
            {"rows": {"gear": "tongs"}},
        ),
        (
            "reef,date,tow length (m),spat,seed\nRidge,2019-10-01,50,1,2\n",
            {},
            None,
            "no width",
            {"dredge_width_m": 1},
        ),
        (GROUPS, {"date": "11-01", **QUADRAT}, None, "surveys.date: has no effect", {"date": None}),
        (
            "reef,year,season,spat\nRidge,2019,spring,1\nRidge,2019,fall,2\n",
            {"date": "11-01", **QUADRAT},
            3,
            "one day",
            {"rows": {"season": "fall"}},
        ),
        (MEASURED, {"gear_m2": 3}, None, "surveys.gear_m2: has no effect", {"gear_m2": None}),
        (
            GROUPS,
            {"rows": {"reef": "Rige"}, **QUADRAT},
            None,
            "surveys.rows.reef",
            {"rows": {"reef": "Ridge"}},
        ),
        (GROUPS, {"leave_out": "Cove", **QUADRAT}, None, "surveys.leave_out", {"leave_out": None}),
        (
            GROUPS,
            {"units": {"N": ["Ridge", "Cave"]}, **QUADRAT},
            None,
            "surveys.units.N",
            {"units": {"N": ["Ridge", "Cove"]}},
        ),
        (
            GROUPS,
            {"layout": {"ignore": ["x"]}, **QUADRAT},
            None,
            "surveys.layout.ignore: ",
            {"layout": None},
        ),
    ],
)
def test_a_refusal_names_its_line_and_a_remedy_that_works(read, text, settings, line, said, remedy):
    with pytest.raises(InputError, match=said) as caught:
        read(text, **settings)
    assert caught.value.line == line
    assert line is None or str(caught.value.file).endswith("survey0.csv")
    assert len(read(text, **settings | remedy).table)


def test_samples_that_two_files_share_are_refused(read):
    with pytest.raises(InputError, match=r"also on line 2 of .*survey0"):
        read(MEASURED, MEASURED)


@pytest.mark.parametrize(("patchiness", "mean"), [(0.1, 40), (0.5, 3), (1.5, 20)])
def test_patchiness_is_recovered_and_one_wild_sample_hardly_moves_it(patchiness, mean):
    chance = np.random.default_rng(1)
    visit = np.repeat(np.arange(1500), 4)
    effort = chance.choice([0.5, 1], len(visit))
    level = mean * chance.lognormal(0, 1, 1500)[visit] * effort
    value = chance.poisson(level * chance.gamma(1 / patchiness, patchiness, len(visit)))
    samples = pd.DataFrame({"visit": visit, "effort": effort, "value": value})
    assert pooled_patchiness(samples, True) == pytest.approx(patchiness, rel=0.12)
    samples.loc[0, "value"] = 10**6
    assert pooled_patchiness(samples, True) == pytest.approx(patchiness, rel=0.12)


def test_the_error_falls_with_the_samples_and_is_assumed_without_replicates(read):
    rows = [f"Ridge,2019-10-01,{count},{count}" for count in (10, 30, 50, 110)]
    got = read("\n".join(["reef,date,spat,seed", *rows, "Cove,2019-10-01,5,5"]), gear_m2=1)
    error = got.table.groupby("unit")["log_se"].first()
    squares, products = np.mean([90, 870, 2450, 11990]), (200**2 - 15600) / 12
    assert error["Cove"] == pytest.approx(math.sqrt(squares / products - 1))
    assert error["Ridge"] == pytest.approx(error["Cove"] / 2)
    alone = read("reef,date,spat,seed\nCove,2019-10-01,5,5", gear_m2=1)
    assert set(alone.table["log_se"]) == {1}
    assert any("of 1 is assumed" in note for note in alone.notes)


def test_inspect_shows_what_a_study_reads_and_what_it_must_supply(tmp_path):
    (path := tmp_path / "fall.csv").write_text(GROUPS.replace("-10-01", ""))
    assert kind_of(path) == "survey"
    summary = summarise_survey(path)
    assert summary.contents["spat"] == "15 to 15 a m², in 2 samples"
    assert all(key in " ".join(summary.notes) for key in ("surveys.date", "surveys.gear_m2"))
    path.write_text(MEASURED)
    assert summarise_survey(path).contents["visits"] == "3"


def test_a_study_and_a_quota_find_the_same_oysters(read, tmp_path):
    chance = np.random.default_rng(2)
    lines = ["survey,station,area_ha,replicate,date,gear_m2,length_mm,count"]
    for year, quadrat in np.ndindex(3, 4):
        place = f"{2019 + year},Ridge,5,{quadrat},{2019 + year}-10-01,0.25"
        lines += [f"{place},{mm:.1f},1" for mm in chance.uniform(5, 120, 9)]
        lines.append(f"{place},NM,{chance.integers(30)}")
    got = read("\n".join(lines))
    for name, survey in read_surveys(tmp_path / "survey0.csv").items():
        market = survey.oysters.query("length_mm >= 76")["count"].sum()
        assert found(got, year=int(name))["market"] == pytest.approx((market, 1))
