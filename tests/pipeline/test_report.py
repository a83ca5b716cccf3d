"""The report, as a reader meets it in Chromium."""

import csv
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
import xarray as xr
import yaml

from cases import SMALL_STUDY, digests, write_shapes, write_small_study
from spatfall.formats.output.csv_files import read_csv
from spatfall.pipeline.report.page import render
from spatfall.pipeline.report.results import StageTables
from spatfall.pipeline.report.stage import read_results
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile

REEFS = ['=HYPERLINK("http://a.invalid")', "</script><img src=x onerror=ran()> Bahía"]
CLOSED, FISHED = "@closed", "<i>fished</i> & $x^$"
TITLE, STATION = "<!-- </title><script>ran()</script>", "-<b>pier</b>"
SECTIONS = (
    "answer design maps connectivity stock harvest shell variants sensitivity skill budgets "
    "assumptions provenance"
)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Every stage, in local metres, with names that a page or a spreadsheet could run."""
    folder = tmp_path_factory.mktemp("report")
    path, study = write_small_study(folder), yaml.safe_load(SMALL_STUDY)
    boxes = [shapely.box(3000, 100, 3400, 500), shapely.box(4500, 300, 4900, 700)]
    write_shapes(folder / "reefs.geojson", dict(zip(REEFS, boxes, strict=True)))
    (folder / "pier.csv").write_text(
        f"station,date,salinity\n{STATION},2015-03-01,17\n{STATION},2015-09-01,20\n"
    )
    (folder / "oxygen.csv").write_text(
        "station,x,y,date,oxygen\n"
        "a,3200,300,2015-01-01,9\na,3200,300,2016-01-02,8\n"
        "b,4700,500,2015-01-01,8\nb,4700,500,2016-01-02,7\n"
    )
    study["hydro"]["segments"] = {"count": 2, "overlap_days": 60}
    study["hydro"]["output"]["stations"] = {"positions": {STATION: [2000, 400]}}
    study["population"] |= {
        "years": 2,
        "water": {"oxygen": {"samples": {"file": "oxygen.csv"}, "max_gap_days": 400}},
        "scenarios": {
            CLOSED: {"title": TITLE, "high_relief": "all"},
            FISHED: {"rotation": [[REEFS[0]]]},
        },
    }
    stock = "population.stock."
    study |= {
        "title": TITLE,
        "assumptions": [TITLE],
        "observations": {"samples": [{"file": "pier.csv"}]},
        "uncertainty": {"draws": 20},
        "design": {"budget": {"reefs": 1}, "rotation_years": 1, "searches": 1, "tries": 20},
        "experiment": {"variants": {"thin": {f"{stock}high_relief_per_m2": 1}}},
        "sensitivity": {
            "ranges": {
                f"{stock}high_relief_per_m2": [500, 2000],
                "population.shell.half_life_years": [2, 9],
            },
            "samples": 4,
            "replicates": 1,
        },
    }
    path.write_text(yaml.safe_dump(study, sort_keys=False))
    Runner(StudyFile(path).study, folder / "out").run(workers=1)
    return folder / "out"


@pytest.fixture(scope="module")
def shown(out, browser, tmp_path_factory):
    """The page alone, as if it had been mailed, with no network. It must ask for nothing."""
    alone = tmp_path_factory.mktemp("mailed") / "report.html"
    alone.write_bytes((out / "report.html").read_bytes())
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 800})
    tab, faults = context.new_page(), []
    tab.set_default_timeout(180_000)
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on("console", lambda said: said.type == "error" and faults.append(said.text))
    tab.on("request", lambda asked: faults.append(asked.url[:99]))
    tab.goto(alone.as_uri())
    tab.wait_for_selector("body.ready")
    yield tab
    context.close()
    assert [each for each in faults if not each.startswith(("data:", "blob:"))] == [alone.as_uri()]


def each(tab, selector, expression):
    return tab.eval_on_selector_all(selector, f"all => all.map(each => {expression})")


def test_the_answer_comes_first_with_the_intervals_of_the_futures(out, shown):
    assert each(shown, "section", "each.id") == [f"{name}-section" for name in SECTIONS.split()]
    box = shown.locator("#ranking").bounding_box()
    assert box["y"] + box["height"] < 800
    stock = read_csv(out / "uncertainty/plans.csv").query("output == 'final_market_bushels'")
    cells = each(shown, "#ranking tbody td:nth-child(2)", "each.innerText")
    for cell, row in zip(cells, stock.itertuples(), strict=False):
        figures = [float(each.replace(",", "")) for each in re.findall(r"[\d,]+", cell)]
        assert figures == pytest.approx([row.median, row.low, row.high], rel=0.005)
    assert len(stock) == 2 and "in nearly every future" in shown.inner_text(".leader")
    caption = shown.inner_text("#ranking figcaption")
    assert "20 simulated futures" in caption and "order of the years" not in caption  # it has one
    overturned = f"“{CLOSED}” has the most oysters left as written, but not in the variant “thin”"
    assert overturned in shown.inner_text(".findings")


def test_the_found_plans_have_their_fresh_scores_and_can_be_pasted(out, shown):
    plans = read_csv(out / "design/plans.csv").set_index("plan")
    rows = each(shown, "#found tbody tr", "[...each.cells].map(cell => cell.innerText)")
    assert [row[0].split("\n")[0] for row in rows] == plans.index.tolist()
    left = [float(row[4].split()[0].replace(",", "")) for row in rows]
    assert left == pytest.approx(plans["final_market_bushels"].tolist(), rel=0.005)
    pasted = yaml.safe_load(shown.text_content("#found-plans"))
    assert pasted == yaml.safe_load((out / "design/scenarios.yaml").read_text("utf-8"))
    assert [rows[0][1]] == pasted["best_stock"]["high_relief"]
    drawn = shown.evaluate("document.getElementById('trade-off')._fullData[3].text")
    assert len(drawn) == 1 and f"not drawn: “{CLOSED}”" in shown.inner_text("#design-section")


def test_every_chart_is_drawn_and_its_numbered_axes_have_units(shown):
    drawn = each(shown, ".chart", "[each.id, each.querySelectorAll('.trace, .hm').length]")
    assert len(drawn) >= 10 and all(count for _, count in drawn)
    axes = each(
        shown,
        ".chart",
        """Object.entries(each._fullLayout).filter(([key]) => /^[xy]axis\\d*$/.test(key))
           .map(([key, axis]) => [each.id, axis.type, axis.title.text])""",
    )
    titles = [title for chart in axes for _, kind, title in chart if kind == "linear"]
    assert len(titles) > 12
    assert [title for title in titles if not re.search(r"\(.+\)$|^Year ", title)] == []
    assert all(each(shown, "img", "each.naturalWidth > 0 && each.alt"))


def test_names_stay_text_in_the_page_and_its_charts(shown):
    assert shown.title() == shown.inner_text("h1") == TITLE
    assert not shown.locator("main i, main img[src=x], svg a").count()
    assert all(name in shown.inner_text("#maps-section table") for name in REEFS)
    assert each(shown, "#bushels .legendtext", "each.textContent") == [
        f"{TITLE} ({CLOSED})",
        FISHED,
    ]
    assert each(shown, "#water .legendtext", "each.textContent")[:2] == REEFS
    assert shown.text_content("#stations .updatemenu-item-text") == STATION


def test_each_figure_downloads_the_file_that_lies_beside_the_page(out, shown):
    assert all(each(shown, "figure", "!!each.querySelector('a[download$=csv]')"))
    fetched = shown.evaluate(
        """() => Promise.all([...document.querySelectorAll("a[download]")].map(
             async (link) => [link.download, await (await fetch(link.href)).text()]))"""
    )
    for name, text in fetched:
        assert text == (out / "report" / name).read_text("utf-8-sig"), name
    with shown.expect_download() as download:
        shown.click("a[download='reefs.csv']")
    assert download.value.path().read_bytes() == (out / "report/reefs.csv").read_bytes()


def test_a_charts_file_holds_what_it_draws(out, shown):
    stock = read_csv(out / "report/stock.csv").set_index(["scenario", "year"])["market_bushels"]
    drawn = shown.evaluate("Array.from(document.getElementById('bushels')._fullData[1].y)")
    assert drawn == pytest.approx(stock[CLOSED].tolist(), rel=1e-5)
    summary = read_csv(out / "population/summary.csv").set_index("scenario")
    assert drawn[-1] == pytest.approx(summary.at[CLOSED, "final_market_bushels"])
    harvest = read_csv(out / "report/harvest.csv")["harvest_bushels"].sum()
    assert harvest == pytest.approx(summary.at[FISHED, "total_harvest_bushels"], rel=1e-5)
    oxygen = read_csv(out / "report/water.csv").groupby("reef")["oxygen_mg_l"]  # from stations
    assert oxygen.first()[REEFS].tolist() == pytest.approx([9, 8], abs=0.02)
    assert oxygen.last()[REEFS].tolist() == pytest.approx([8, 7], abs=0.02)


def test_seams_and_scores_are_the_stages_own(out, shown):
    manifest = json.loads((out / "manifest.json").read_text())
    (seam,) = manifest["stages"]["hydro"]["figures"]["seams"]
    assert f"{seam['rms']['salinity']:.2g}" in shown.inner_text(f"tr:has-text('{seam['time']}')")
    rmse = read_csv(out / "observations/scores.csv")["rmse"].iloc[0]
    assert shown.inner_text("#skill-section td:nth-child(4)") == f"{rmse:.2f}"


def test_the_maps_of_the_water_agree_with_its_files(out):
    mapped = read_csv(out / "report/water-by-node.csv")
    currents = xr.load_dataset(max(out.glob("hydro/currents_*.nc"))).isel(time=slice(-361, None))
    salinity = xr.load_dataset(out / "hydro/daily_2015.nc")["salinity"]
    expected = {
        "level_range_m": np.ptp(currents["water_level"].values, axis=0),
        "fastest_current_m_s": np.hypot(currents["u"], currents["v"]).max("time").values,
        "mean_salinity": salinity.mean("time").values,
    }
    for name, values in expected.items():
        assert mapped[name].to_numpy() == pytest.approx(values, abs=0.001), name


def test_it_prints_within_the_paper_from_a_narrow_window(shown):
    shown.set_viewport_size({"width": 400, "height": 800})
    shown.wait_for_function("document.documentElement.scrollWidth <= 400")
    shown.evaluate(
        """addEventListener("beforeprint", () => {
             window.widths = [...document.querySelectorAll(".chart")].map(c => c._fullLayout.width)
           })"""
    )
    pages = len(re.findall(rb"/Type\s*/Page\b", shown.pdf(format="A4")))
    assert 5 <= pages <= 14 and set(shown.evaluate("widths")) == {940}
    shown.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
    shown.emulate_media(media="print")
    assert max(each(shown, "table, img", "each.getBoundingClientRect().right")) <= 688
    assert not shown.is_visible("nav")
    shown.emulate_media(media="screen")
    shown.set_viewport_size({"width": 1280, "height": 800})


def test_no_file_of_the_run_has_a_cell_that_a_spreadsheet_would_run(out):
    cells = {
        cell
        for path in out.rglob("*.csv")
        for row in csv.reader(path.read_text("utf-8-sig").splitlines())
        for cell in row
    }
    assert {f"'{name}" for name in (REEFS[0], CLOSED, STATION)} <= cells
    assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)]


def test_the_reefs_open_in_a_gis_with_their_results(out):
    meta, _, shapes, columns = pyogrio.raw.read(out / "report/reefs.geojson")
    reefs = pd.DataFrame(dict(zip(meta["fields"], columns, strict=True)))
    assert reefs["name"].tolist() == REEFS and "4326" not in meta["crs"]
    assert shapely.bounds(shapely.from_wkb(shapes[0])).tolist() == [3000, 100, 3400, 500]
    expected = read_csv(out / "population/reefs.csv").query("scenario == @FISHED")
    for column in ("final_market_bushels", "total_harvest_bushels"):
        assert np.allclose(reefs[f"{FISHED}.{column}"], expected[column], rtol=1e-5)
    assert reefs[f"{FISHED}.open_to_harvest"].tolist() == [True, False]
    assert json.loads((out / "report/reefs.geojson").read_text())["spatfall_format"] == 1


def test_a_stage_that_the_report_does_not_know_gets_a_plain_section(out, page, tmp_path):
    table = tmp_path / "sites.csv"
    table.write_text("\ufeffsite,cost\nBahía,010.50\n", encoding="utf-8")
    record = {
        "findings": [TITLE],
        "notes": ["Depths are assumed.", "No site is cheap."],
        "warnings": ["No site is cheap."],
        "budgets": {"money": {"spent": 1_234_567.8, "error": -2.5e-9}, "sites_left": 3},
        "outputs": {"reef_siting/sites #1.csv": {}, "reef_siting/sites.nc": {}},
        "settings": {},
        "inputs": {},
    }
    results = read_results(Runner(StudyFile(out.parent / "study.yaml").study, out).inputs())
    results = results._replace(
        larvae={},  # slow to draw, as are the fields
        fields=None,
        records=results.records | {"reef_siting": record},
        tables=StageTables(results.tables.paths | {"reef_siting/sites #1.csv": table}),
    )
    with ThreadPoolExecutor(1) as worker:  # as when the stage runs under dask
        files = worker.submit(render, results).result()
    assert files["report/reef_siting/sites #1.csv"].encode() == table.read_bytes()

    (tmp_path / "report.html").write_text(files["report.html"], encoding="utf-8")
    page.set_default_timeout(180_000)
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body.ready")
    section = page.locator(page.get_attribute("nav a:text-is('Reef siting')", "href"))
    assert [line for line in section.inner_text().splitlines() if line] == [
        "Reef siting",
        "Warning. No site is cheap.",
        TITLE,
        "Budget\tValue",
        "money: spent\t1,234,568",
        "money: error\t−2.5e−09",
        "sites left\t3",
        "Depths are assumed.",
        "Its files are in the run folder. reef_siting/sites #1 (CSV)",
    ]
    assert "No site is cheap." in page.inner_text("#answer-section .warning")
    with page.expect_download() as download:
        section.locator("a[download]").click()
    assert download.value.path().read_bytes() == table.read_bytes()


def test_the_same_results_give_the_same_bytes_in_another_process(out):
    before, then = digests(out), (out / "report.html").stat().st_mtime_ns
    again = ["run", out.parent / "study.yaml", "--out", out, "--only", "report", "--force"]
    command = [sys.executable, "-c", "from spatfall.pipeline.cli import main; main()", *again]
    subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "7"}, check=True)
    assert (out / "report.html").stat().st_mtime_ns > then and digests(out) == before
