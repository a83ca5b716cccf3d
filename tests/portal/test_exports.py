"""Files and JSON: they hold everything, read back the same, and keep text as text."""

import csv
import io
import json
import re

import openpyxl
import pytest

from spatfall.population.shell_budget import read_survey, solve_quota
from spatfall.portal.exports.serializers import serialize_sheet
from spatfall.portal.models import Profile, Replicate, Run

FORMULA, MARKUP = '=HYPERLINK("x")', '"><script>alert(1)</script>'


def sheets_of(response):
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {
        name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for name, rows in tables.items()
    }


@pytest.fixture
def api(site):
    secret = re.search(
        r'id="secret"[^>]* value="([^"]+)"', site.user.send("/account", name="A").text
    )[1]

    def call(path, body=None):
        text = body if isinstance(body, str) else json.dumps(body)
        method, bearer = "GET" if body is None else "POST", {"Authorization": f"Bearer {secret}"}
        return site.stranger.generic(method, f"/api/v1/{path}", text, headers=bearer)

    return call


def test_a_regions_csv_reads_back_into_a_portal_and_the_command_line(site, tmp_path):
    typed = {"boxes_47": 2, "valves_132": 1, "top_salinity": 12.5, "mud_crabs": 3, "time": "09:30"}
    typed |= {"comments": "Murky; cold, too", "unmeasured_dead": 4, "grams_1": 0}
    site.user.send(site.sheet.get_absolute_url(), **typed)
    cove = Replicate.objects.last()
    site.user.send(cove.get_absolute_url(), grams_1=70)
    content = site.user.get(f"/export/surveys.csv?region={site.bay.pk}").content
    assert "This file adds nothing" in site.user.upload(content, site.bay).words

    (tmp_path / "back.csv").write_bytes(content)
    quota = solve_quota(read_survey(tmp_path / "back.csv")).overall["sack_sacks"]
    assert quota == pytest.approx(site.user.solve(site.assessment).results["total"]["sack_sacks"])

    site.manager.bring_in(content, site.sound)
    bay, sound = (
        [
            serialize_sheet(sheet) | {"id": None, "area": sheet.survey.area_acres, "of": str(sheet)}
            for sheet in Replicate.objects.filter(survey__station__region=region).order_by(
                "survey__station__name", "name"
            )
        ]
        for region in (site.bay, site.sound)
    )
    assert bay == sound


def test_shell_weighed_with_the_living_is_not_exported_as_cultch(site):
    site.user.send(f"/surveys/{site.survey.pk}/edit", cultch_includes_live="on")
    text = site.user.get(f"/export/surveys.csv?region={site.bay.pk}").text
    first = next(row for row in csv.DictReader(io.StringIO(text)) if row["station"] == "Ridge")
    assert (first["sample_kg"], first["cultch_shell_g"]) == ("4.0", "")


def test_the_workbook_holds_everything_but_other_peoples_private_work(site):
    site.user.send(site.sheet.get_absolute_url(), boxes_47=2, bottom_salinity=14)
    run = site.user.solve(site.assessment, name="Only mine")
    book = sheets_of(site.user.get("/export/everything.xlsx"))
    sizes = {
        "Regions": 2,
        "Stations": 2,
        "Assessments": 1,
        "Surveys": 2,
        "Replicates": 6,
        "Runs": 1,
    }
    assert {name: len(book[name]) for name in sizes} == sizes
    assert [book["Replicates"][0][key] for key in ("bottom_salinity", "cultch_shell_g")] == [
        14,
        4000,
    ]
    assert (book["Live"][0]["40–44 mm"], book["Boxes"][0]["45–49 mm"]) == (30, 2)
    harvest = sum(row["sack_sacks"] for row in book["Runs by station"])
    assert harvest == pytest.approx(run.results["total"]["sack_sacks"])
    assert ("user", "boxes, 45–49 mm", 2) in [
        (r["who"], r["field"], r["after"]) for r in book["History"]
    ]
    assert {row["name"] for row in book["Set-ups"]} == {"Only mine"} and "People" not in book
    assert "Only mine" not in str(sheets_of(site.manager.get("/export/everything.xlsx")))


def test_a_runs_workbook_has_the_stations_that_are_switched_in(site):
    run = site.user.solve(site.assessment)
    book = sheets_of(site.user.get(f"/runs/{run.pk}.xlsx?with={site.survey.pk}"))
    summary, [ridge] = {row["what"]: row["value"] for row in book["Summary"]}, book["Stations"]
    assert summary["stations switched out"] == "Cove"
    assert summary["sack_sacks"] == pytest.approx(ridge["own quota: sack_sacks"])
    reef = [
        row["at the month's start"] for row in book["Timeline"] if row["of"] == "Total reef mass"
    ]
    assert (len(reef), reef[-1]) == (13, pytest.approx(ridge["reef_mass_end_kg"] / 1000))


@pytest.mark.parametrize("text", [FORMULA, MARKUP, "@SUM(1)\x07"])
def test_what_people_type_stays_text(site, text):
    manager, survey = site.manager, site.survey
    own = f"/profiles/{Profile.objects.first().pk}/copy"
    named = [f"/regions/{site.bay.pk}/edit", f"/stations/{survey.station_id}/edit", own]
    named += [f"/assessments/{site.assessment.pk}/edit", f"/surveys/{survey.pk}/edit", "/account"]
    named += [site.sheet.get_absolute_url(), f"/people/{manager.person.pk}"]
    fields = dict.fromkeys(("name", "code", "label", "notes", "comments", "source", "gear"), text)
    pages = [manager.send(path, **fields) for path in named]
    run = manager.solve(site.assessment, name=text, growth=Profile.objects.last().pk)
    pages.append(manager.upload(f"{text[1:]},b\n{text[1:]},2\n", site.bay, "<script>.csv"))
    paths = [*named, "/", "/surveys", "/profiles", "/quotas", "/trends", "/history", "/people"]
    paths += [f"/runs/{run.pk}", f"/runs/{run.pk}/inputs", f"/setups/{run.setup_id}", "/export"]
    paths += [
        *re.findall(r"/history/\d+", manager.get("/history").text)[:10],
        f"/delete/run/{run.pk}",
    ]
    for page in [*pages, *map(manager.get, paths)]:
        assert page.status_code == 200
        assert "<script>" not in page.text
        assert "default-src 'self'" in page["Content-Security-Policy"]

    kept = text.replace("\x07", "\N{REPLACEMENT CHARACTER}")
    assert sheets_of(manager.get("/export/everything.xlsx"))["Replicates"][0]["comments"] == kept
    assert sheets_of(manager.get(f"/runs/{run.pk}.xlsx"))["Summary"][0]["value"] == kept
    rows = csv.reader(io.StringIO(manager.get(f"/export/surveys.csv?region={site.bay.pk}").text))
    assert {
        cell for row in rows for cell in row if cell.endswith(text) and len(cell) < len(text) + 2
    } == {text if text == MARKUP else f"'{text}"}


def test_a_program_reads_surveys_and_runs_the_model(site, api):
    assert api(f"surveys?region={site.sound.pk}").json() == {"surveys": []}
    listed = api(f"surveys?assessment={site.assessment.pk}").json()["surveys"]
    assert [(each["station"]["name"], each["area_acres"]) for each in listed] == [
        ("Cove", 40),
        ("Ridge", 100),
    ]
    assert api(f"surveys/{site.survey.pk}").json()["replicates"][0]["live"] == {"42": 30, "82": 12}
    [seed] = [
        each["id"] for each in api("profiles").json()["profiles"] if "some seed" in each["name"]
    ]

    surveys = [listed[0]["id"], {"survey": listed[1]["id"], "multiplier": 0.5}]
    made = api(
        "runs", {"surveys": surveys, "fishing": seed, "settings": {"criterion": "reef-mass"}}
    )
    typed = {"fishing": seed, "criterion": "reef-mass", f"multiplier_{site.survey.pk}": 0.5}
    assert made.status_code == 201
    assert made.json()["total"] == pytest.approx(
        site.user.solve(site.assessment, **typed).results["total"]
    )
    assert api(made["Location"].removeprefix("/api/v1/")).json() == made.json()


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("{", "not JSON"),
        ("[]", "the body"),
        ({"surveys": []}, "surveys: List should have at least 1"),
        ({"surveys": [10**30]}, "no survey"),
        ({"efort": 0.1}, "Did you mean 'effort'"),
        ({"effort": 2}, "cannot take an effort"),
        ({"effort": float("nan")}, "finite"),
        ({"effort": 0.1, "solve": "each"}, "has no effect"),
        ({"name": "a\0b"}, "name"),
        ({"name": "\ud800"}, "name"),
        ({"settings": {"growth": {}}}, "settings.growth: unknown key"),
        ({"settings": {"months": 0}}, "settings.months"),
        ({"settings": {"interval": {"resamples": 99999}}}, "over 5000"),
    ],
)
def test_a_bad_request_gets_one_error_in_json(site, api, body, said):
    answer = api("runs", body if isinstance(body, str) else {"surveys": [site.survey.pk]} | body)
    assert (answer.status_code, Run.objects.count()) == (400, 0)
    assert said in answer.json()["error"]


def test_an_unknown_filter_or_survey_is_an_error_in_json(api):
    assert "Did you mean 'region'" in api("surveys?regoin=1").json()["error"]
    missing = api("surveys/0")
    assert (missing.status_code, list(missing.json())) == (404, ["error"])


def test_a_csv_of_surveys_with_and_without_dates_reads_back(site):
    undated = site.plain.replace("date", "unknown").replace("Cove", "Bar").replace("Ridge", "Spit")
    site.manager.bring_in(undated, site.bay, year=2024)
    content = site.user.get(f"/export/surveys.csv?region={site.bay.pk}").content
    assert "Imported 4 surveys" in site.manager.bring_in(content, site.sound).words
    assert site.sound.stations.filter(surveys__date=None).count() == 2
