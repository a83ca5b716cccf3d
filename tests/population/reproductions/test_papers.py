"""Each paper's verdicts, held to docs/reproductions.md and to the known differences."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import xarray as xr
import yaml

from spatfall.population.energy_flow import published_cases
from spatfall.population.reproductions import known_differences
from spatfall.population.reproductions.kjelland import paper as kjelland
from spatfall.population.reproductions.kjelland import transport
from spatfall.population.reproductions.kjelland.calibration import mid_bay_water
from spatfall.population.reproductions.powell import paper as powell
from spatfall.population.reproductions.solinger import paper as solinger
from spatfall.population.reproductions.soniat import paper as soniat

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/reproductions.md").read_text("utf-8")
REEFS = list("abcdefghij")


class Row(NamedTuple):
    ours: float
    verdict: str
    is_reversed: bool
    is_fitted: bool
    section: str | None


def in_the_manual(heading, study=0):
    """A paper's findings by name. Kjelland's table has two columns for each of two studies."""
    text = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = {}
    for line in re.findall(r"^\| (.*) \|$", text, re.MULTILINE)[2:]:
        name, _, *cells = line.split(" | ")
        ours, words = cells[2 * study : 2 * study + 2]
        if ours != "–":
            link = re.search(r"\(#(.*)\)", words)
            verdict = re.search("agrees|differs", words)[0]
            flags = "reversed" in words, "fitted" in words
            rows[name] = Row(float(ours.replace(",", "")), verdict, *flags, link and link[1])
    return rows


def known_on(study):
    title = yaml.safe_load((ROOT / "configs" / study).read_bytes())["title"]
    return known_differences.KJELLAND_BY_STUDY[title]


def by_name(comparisons):
    return {each.name: each for each in comparisons}


@pytest.mark.parametrize(
    ("heading", "study", "known"),
    [
        ("Soniat and Cooper", 0, known_differences.SONIAT),
        ("Powell", 0, known_differences.POWELL),
        ("Solinger", 0, known_differences.SOLINGER),
        ("Kjelland", 0, known_on("example.yaml")),
        ("Kjelland", 1, known_on("validation/great-wicomico.yaml")),
    ],
    ids=["soniat", "powell", "solinger", "example", "river"],
)
def test_the_known_differences_are_those_that_the_manual_explains(heading, study, known):
    rows = in_the_manual(heading, study)
    differing = {name: row for name, row in rows.items() if row.verdict == "differs"}
    assert {name: (row.ours, row.section) for name, row in differing.items()} == known
    headings = re.findall(r"^### (.*)\n\n\S", PAGE, re.MULTILINE)
    anchors = {each.lower().replace(" ", "-") for each in headings}
    assert {each.section for each in known.values()} <= anchors


def test_the_manuals_last_line_counts_its_tables():
    headings = ["Soniat and Cooper", "Powell", "Solinger", "Kjelland"]
    rows = [row for heading in headings for row in in_the_manual(heading).values()]
    agree = sum(row.verdict == "agrees" for row in rows)
    reversals, fitted = sum(row.is_reversed for row in rows), sum(row.is_fitted for row in rows)
    assert (
        f"{len(rows)} published findings: {agree} agree, {len(rows) - agree} differ "
        f"({reversals} reversed, 0 not explained); "
        f"{fitted} fitted, {len(rows) - fitted} chosen after looking, 0 blind."
    ) in PAGE


def assert_as_in_the_manual(comparisons, heading):
    findings = by_name(each for each in comparisons if each.verdict)
    rows = in_the_manual(heading)
    assert list(findings) == list(rows)
    for name, found in findings.items():
        row = rows[name]
        assert found.ours == pytest.approx(row.ours, rel=0.006), name
        assert (found.verdict, found.is_reversed) == (row.verdict, row.is_reversed), name
        assert found.basis == ("fitted" if row.is_fitted else "chosen after looking"), name
        assert not found.is_unexplained, name


def test_soniat_and_cooper(tmp_path):
    comparisons = soniat.reproduce(tmp_path)
    assert_as_in_the_manual(comparisons, "Soniat and Cooper")
    medians = [each.ours for each in comparisons if each.name.endswith("median ratio")]
    assert medians == pytest.approx([1] * 8, abs=0.01)
    assert len(list(tmp_path.glob("*.png"))) == 3


def test_powell(tmp_path):
    comparisons = powell.reproduce(tmp_path)
    assert_as_in_the_manual(comparisons, "Powell")
    rank_correlation, within_a_factor_of_3 = (each.ours for each in comparisons[:2])
    assert (round(rank_correlation, 2), within_a_factor_of_3) == (0.94, 26)
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"] * 6


def test_all_of_powells_cases_are_there():
    cases = published_cases()
    assert list(cases) == list(range(1, 52))
    assert sum(case.final_density_per_m2 is not None for case in cases.values()) == 36


def test_solinger():
    assert_as_in_the_manual(solinger.reproduce(), "Solinger")


@pytest.mark.long
def test_kjelland_on_the_example(spatfall):
    done = spatfall("reproduce", "kjelland", "--json")
    assert done.status == 0, done.out
    rows = [each for each in json.loads(done.out)["papers"]["kjelland"] if each["verdict"]]
    assert {each["name"]: (each["verdict"], each["explained_in"]) for each in rows} == {
        name: (row.verdict, row.section and f"docs/reproductions.md#{row.section}")
        for name, row in in_the_manual("Kjelland").items()
    }


def test_kjellands_plans_on_ten_well_mixed_reefs(tmp_path):
    areas = xr.DataArray(np.full(10, 69_200.0), {"reef": REEFS})
    matrix = xr.DataArray(np.full((10, 10), 0.03), {"source": REEFS, "destination": REEFS})
    found = by_name(kjelland.reproduce(areas, mid_bay_water(), matrix, tmp_path, replicates=2))
    trend = "last three years over the first three"
    for name in [
        "Yearly harvest: share of the stock left after four years",
        f"Rotation alone: {trend}, best limit",
        f"Scattered sanctuaries: {trend}, worst limit",
        f"Upstream sanctuaries: {trend}, worst limit",
    ]:
        assert found[name].verdict == "agrees", name
    assert 5 < found["High- over low-relief sanctuaries, final bushels"].ours < 15
    assert found["Deaths a day in mid-Bay water"].ours == pytest.approx(0.0026, rel=0.05)
    # Where every reef is alike, the sanctuaries' places cannot matter.
    assert found["Harvest limits at which scattered sanctuaries lead significantly"].ours == 0
    # One year has only one order, so the finding is not counted twice.
    assert found[f"Scattered sanctuaries: {trend}, with the given years in turn"].verdict is None
    assert len(list(tmp_path.glob("kjelland-*.png"))) == 4


@pytest.mark.parametrize(
    ("salinities", "verdicts"),
    [
        ([12], []),
        ([11, 14], ["agrees"] * 2),
        ([14, 11], ["differs"] * 2),
        ([11, 12, 14, 13], ["agrees"] * 2),
        ([14, 13, 11, 12], ["differs"] * 2),
    ],
)
def test_transport_should_be_lower_in_wet_summers(salinities, verdicts, tmp_path):
    years = {"year": 2005 + np.arange(len(salinities))}
    rising = xr.DataArray(0.03 + 0.001 * np.arange(len(salinities)), years)
    by_reef = rising * xr.DataArray(np.ones(10), {"source": REEFS})
    connectivity = xr.Dataset({"local_retention": by_reef, "transport_success": 10 * by_reef})
    found = transport.reproduce(connectivity, xr.DataArray(salinities, years).to_series(), tmp_path)
    assert [each.verdict for each in found if "summer" in each.name] == verdicts
    assert (tmp_path / "kjelland-4-transport.png").exists()
