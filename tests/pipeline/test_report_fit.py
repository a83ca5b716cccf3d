"""The report of a fit to surveys, from made-up tables whose truth is known."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from spatfall.formats.output.csv_files import read_csv, write_csv
from spatfall.pipeline.report import fit_charts
from spatfall.pipeline.report.fit import oysters_fit
from spatfall.pipeline.report.fit_settings import settings_rows
from spatfall.pipeline.report.page import render
from spatfall.pipeline.report.results import StageTables
from spatfall.pipeline.report.stage import read_results
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile
from spatfall.population.fitting.skill import score

STUDY = """\
name: creek
uncertainty: false
population:
  model: lengths
  years: 3
  replicates: 2
  reef_areas_m2: {A: 10000, B: 30000}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: [4, 4, 6, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios:
    closed: {high_relief: A}
    fished: {rotation: [all], harvest: {share: 0.4, min_length_mm: 76}}
"""
HOSTILE = "</svg><img src=x onerror=ran()> Bahía"
LEVELS = {"wild_spat": 60.0, "market": 12.0, "natural_mortality": 0.25}
AMOUNTS = ["median", "low", "high", "observed"]
SETTINGS = pd.DataFrame(
    [
        ("population.lengths.growth_per_year", 0.6, 0.31, 1.16, 0.52, 0.48, 0.57, 0.98, True),
        ("population.lengths.drill_salinity", 22, 17.2, 28.2, 22.1, 17.4, 28, 0.03, False),
        ("population.shell.half_life_years", 5, 2.3, 7.7, 4.6, 2.4, 7.5, 0.1, False),
        ("spat_reef_sd", 0.7, 0.43, 2, 0.5, 0.4, 0.62, 0.9, True),
    ],
    columns=[
        *("setting", "prior", "prior_low", "prior_high", "median", "low", "high"),
        *("information", "determined"),
    ],
)


def made_up(names, until=2007, surveyed=1.0):
    """A fit of 2001 to 2010 that follows the oysters well, and has three times the mortality."""
    random = np.random.default_rng(5)
    index = pd.MultiIndex.from_product([names, LEVELS, range(2001, 2011)])
    rows = index.to_frame(index=False, name=["reef", "quantity", "year"])
    is_share = rows["quantity"] == "natural_mortality"
    area_m2 = 1e4 * (1 + rows["reef"].map(names.index))
    swing = np.exp(np.where(is_share, 0.05, 0.8) * np.sin(2.0 * rows["year"]))
    truth = rows["quantity"].map(LEVELS) * swing * area_m2.where(~is_share, 1)
    median = truth * np.where(is_share & (rows["year"] > until), 3, 1)
    observed = truth * np.exp(random.normal(0, 0.15, len(rows)))
    is_seen = (random.random(len(rows)) < surveyed) | (rows["year"] == 2001)
    rows = rows.assign(median=median, low=median / 1.3, high=median * 1.3, area_m2=area_m2)
    rows = rows.assign(observed=observed.where(is_seen), held_out=rows["year"] > until)
    rows["date"] = rows["year"].astype(str) + "-10-15"
    seen = rows.dropna().assign(gear="quadrat", least=0.5, is_start=rows["year"] == 2001)
    skill, by_year = score(seen, None), seen.groupby(["quantity", "year"])
    totals = by_year[AMOUNTS].sum().assign(held_out=by_year["held_out"].any(), reefs=by_year.size())
    totals = totals.reset_index()
    is_mean = totals["quantity"] == "natural_mortality"
    totals[AMOUNTS] = totals[AMOUNTS].div(totals["reefs"].where(is_mean, 1), axis=0)
    effects = pd.MultiIndex.from_product([names, ["spat", "deaths", "growth", "spat_seen"]])
    effects = effects.to_frame(index=False, name=["reef", "rate"]).assign(median=1.05)
    effects.loc[0, "median"] = 2.5
    sizes = pd.DataFrame({"low_mm": np.arange(0, 200, 5)})
    for name, mode_mm in (("observed", 50), ("modelled", 60)):
        sizes[name] = np.exp(-(((sizes["low_mm"] - mode_mm) / 25) ** 2)).round(2) / 8.86
    visits = seen.query("quantity == 'market' and year > 2005")[["reef", "date", "held_out"]]
    tables = {
        "surveys": skill.surveys,
        "hindcast": rows,
        "totals": totals,
        "skill": skill.table,
        "settings": SETTINGS,
        "effects": effects.assign(low=effects["median"] / 1.2, high=effects["median"] * 1.2),
        "lengths": visits.merge(sizes, how="cross"),
    }
    return tables, skill.warnings


def with_fit(results, folder, tables, warnings=()):
    """The results as if a fit had written these tables, after a stage with many warnings."""
    paths = {f"fit/{name}.csv": folder / f"{name}.csv" for name in tables}
    for path, table in zip(paths.values(), tables.values(), strict=True):
        write_csv(path, table)
    blank = {"findings": [], "notes": [], "budgets": {}, "settings": {}, "inputs": {}}
    fit = blank | {"warnings": [*warnings], "outputs": paths, "findings": ["Adopt the best fit."]}
    earlier = blank | {"warnings": [f"Doubt {n}." for n in range(20)], "outputs": {}}
    study = results.study.model_copy(update={"surveys": "surveys" in tables or None})
    return results._replace(
        study=study,
        records={"observations": earlier, "fit": fit} | results.records,
        tables=StageTables(results.tables.paths | paths),
    )


def rendered(results):
    with ThreadPoolExecutor(1) as worker:  # as when the stage runs under dask
        return worker.submit(render, results).result()


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit_report")
    (folder / "study.yaml").write_text(STUDY)
    (folder / "matrix.csv").write_text(
        "source,destination,probability\nA,A,0.2\nA,B,0.1\nB,B,0.3\n"
    )
    Runner(StudyFile(folder / "study.yaml").study, folder / "out").run(workers=1)
    return folder / "out"


@pytest.fixture(scope="module")
def results(out):
    return read_results(Runner(StudyFile(out.parent / "study.yaml").study, out).inputs())


@pytest.fixture(scope="module")
def shown(results, browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shown")
    files = rendered(with_fit(results, folder, *made_up(["010", HOSTILE, "NA"])))
    (folder / "report.html").write_text(files["report.html"], encoding="utf-8")
    context = browser.new_context(offline=True, viewport={"width": 390, "height": 800})
    tab = context.new_page()
    tab.set_default_timeout(180_000)
    tab.goto((folder / "report.html").as_uri())
    tab.wait_for_selector("body.ready")
    yield tab
    context.close()


def each(tab, selector, expression):
    return tab.eval_on_selector_all(selector, f"all => all.map(each => {expression})")


def test_the_fit_follows_the_answer_and_its_warnings_lead_the_page(shown):
    assert each(shown, "section", "each.id")[:2] == ["answer-section", "fit-section"]
    first = shown.inner_text("#warnings p")
    assert 'worse than "no change" for natural mortality' in first
    answer = shown.inner_text("#answer-section")
    assert "“average rates” for wild spat and market oysters. It is worse than" in answer
    assert "“Average rates” has less error for natural mortality." in answer
    verdicts = each(shown, "#fit-skill .verdict", "each.innerText")
    assert verdicts == ["Beats both", "Beats both", "Worse than “no change”"]


def test_no_sentence_denies_the_fit(shown):
    text = shown.inner_text("main")
    for untrue in ("did not test the oysters", "Not measured", "chance alone", "own settings"):
        assert untrue not in text
    assert "begin with the same surveyed oysters" in text and "(its posterior)" in text


def test_a_dot_lies_at_its_density_and_held_out_ones_on_the_shading(shown):
    panel = shown.locator("#fit-units .panel").first
    assert panel.locator("b").inner_text() == "Unit 010"
    dots, ticks, shade = panel.evaluate(
        """panel => {
          const middle = each => { const box = each.getBBox(); return [box.x + box.width / 2, box.y + box.height / 2] }
          return [
            [...panel.querySelectorAll("circle")].map(each => [...middle(each), each.classList[0]]),
            [...panel.querySelectorAll(".y")].map(each => [middle(each.previousSibling)[1], +each.textContent]),
            panel.querySelector(".held-out").getBBox().x,
          ] }"""  # noqa: E501
    )
    to_density = np.polyfit(*np.transpose(ticks), 1)
    found = made_up(["010", HOSTILE, "NA"])[0]["surveys"].query("quantity == 'market'")[:10]
    read = np.polyval(to_density, [y for _, y, _ in dots])
    assert read == pytest.approx(found["observed"] / 1e4, abs=0.1)
    assert [kind for *_, kind in dots] == ["start"] + 6 * ["fitted"] + 3 * ["held"]
    assert [x > shade for x, *_ in dots] == found["held_out"].tolist()


def test_it_fits_a_phone_with_names_as_text_and_a_file_for_each_figure(shown):
    assert shown.evaluate("document.documentElement.scrollWidth") <= 390
    assert HOSTILE in each(shown, "#fit-units .panel b", "each.textContent")
    assert not shown.locator("main img[src=x]").count()
    links = each(shown, "figure", "each.querySelector('a[download$=csv]').href")
    assert len(links) > 12 and all(link.startswith("blob:") for link in links)


def test_the_settings_that_the_data_left_open_are_named_in_words(shown):
    text = " ".join(shown.inner_text("#fit-settings p").split())
    assert text.startswith(
        "The data determined 1 of 3 settings. They could not determine the salinity at which "
        "drills appear or population.shell.half_life_years."
    )
    assert shown.inner_text("#fit-effects p").endswith("no oyster. Clearly raised spat: 010.")


def test_a_rate_that_left_its_prior_is_named_even_if_not_determined():
    assert not settings_rows(SETTINGS)["surprising_words"]
    moved = SETTINGS[1:2].assign(median=12, low=9, high=15)
    assert settings_rows(moved)["surprising_words"] == "the salinity at which drills appear"


def test_a_narrow_posterior_keeps_the_figures_that_tell_its_ends_apart():
    narrow = SETTINGS[:1].assign(median=0.52345, low=0.52301, high=0.52389)
    assert settings_rows(narrow)["rates"][0]["texts"][3:] == ["0.523", "0.5234", "0.5239"]


def test_totals_of_differing_units_are_densities_of_those_surveyed():
    tables, _ = made_up(list("ABCDEF"), surveyed=0.6)
    totals = fit_charts.total_panels(tables["totals"], tables["hindcast"])
    market = totals["panels"][1]
    assert totals["is_partial"] and (market.title, market.subtitle) == ("Market oysters", "per m²")
    assert f"model {12 * np.exp(0.8 * np.sin(4020)):.2g}" in market.dots[-1][3]


def test_of_very_many_units_the_best_surveyed_come_first():
    tables, _ = made_up([f"bar {number}" for number in range(45)], surveyed=0.3)
    market = fit_charts.unit_panels(tables["surveys"], tables["hindcast"])[0]
    visits = tables["surveys"].groupby("reef")["date"].nunique()
    in_order = [visits[panel.title] for panel in market["panels"]]
    assert len(in_order) == 45 and min(in_order[:40]) >= max(in_order[40:]) < max(in_order)


def test_the_years_after_the_last_survey_are_not_shaded_as_held_out():
    tables, _ = made_up(["A", "B"], until=2005)
    for name in ("surveys", "hindcast", "totals"):
        tables[name].loc[tables[name]["year"] > 2008, "observed"] = np.nan
    fit = oysters_fit(tables | {"surveys": tables["surveys"].dropna(subset="observed")})
    for panel in (fit["totals"]["panels"][0], fit["by_unit"][0]["panels"][0]):
        assert [panel.held_out_from, panel.unsurveyed_from] == pytest.approx([50, 80], abs=0.1)


def test_surveys_in_several_seasons_lie_on_their_own_dates():
    tables, _ = made_up(["A"])
    surveys = tables["surveys"]
    spring = surveys[surveys["year"] == 2008].assign(date="2008-04-01", held_out=False)
    fit = oysters_fit(tables | {"surveys": pd.concat([surveys, spring], ignore_index=True)})
    panel = fit["by_unit"][0]["panels"][0]
    (at,) = (x for x, *_, tip in panel.dots if tip.startswith("2008-04-01"))
    assert at == pytest.approx(panel.x.positions(2008.25), abs=0.2)
    assert fit["fitted_years"] == "October 2001 to April 2008"
    assert fit["held_out_years"] == "October 2008 to October 2010"


def test_with_nothing_held_out_nothing_is_shaded_or_called_a_test():
    fit = oysters_fit(made_up(["A"], until=2010)[0])
    assert "not tested" in fit["words"] and not fit["held_out"] and not fit["forecasts"]
    assert {panel.held_out_from for part in fit["by_unit"] for panel in part["panels"]} == {None}


def test_a_fit_without_surveys_shows_its_settings_and_claims_no_more(results, tmp_path):
    tables = {"settings": SETTINGS[2:3], "members": pd.DataFrame({"variant": ["fit-1"]})}
    files = rendered(with_fit(results, tmp_path, tables))
    page = files["report.html"]
    assert "<h2>The fit</h2>" in page and "Adopt the best fit." in page
    assert "did not test the oysters" in page and 'id="fit-units"' not in page
    assert "report/fit/members.csv" in files


def test_the_stock_shows_what_a_survey_of_all_the_reefs_would_see(out, shown):
    by_reef = read_csv(out / "population/survey.csv").query("scenario == 'fished'")[-2:]
    row = shown.locator("#census tr", has_text="fished").locator("td").nth(2).inner_text()
    per_m2, per_bushel = float(row.split()[0]), float(row.split()[-3])
    assert per_m2 == pytest.approx(by_reef["market"].sum() / 40_000, rel=0.05)
    assert per_bushel == pytest.approx(by_reef["market_per_bushel"] @ [0.25, 0.75], rel=0.05)
    assert shown.inner_text("#census h3").endswith("15 October")
    assert "good and bad years alone" in (out / "report.html").read_text("utf-8")
