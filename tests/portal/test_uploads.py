import gzip
import io
import re

import openpyxl
import pytest

from spatfall.core.units import ACRE_M2
from spatfall.portal.models import Assessment, Change, Replicate, Station, Survey

OWN_HEADINGS = """\
Reef;Toss;Height;N;Condition;Shell (kg);Sal
Ridge;1;41,5;3;live;1,5;14
Ridge;1;44;1;live;;
Ridge;1;80;2;box;;
Ridge;2;12;5;valve;0,5;
Ridge;2;400;1;Live;;
"""


def as_workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def roles(sheet, *chosen):
    return {f"role_{sheet}_{at}": role for at, role in enumerate(chosen)}


def test_the_preview_shows_what_would_be_added_and_saves_nothing(bare):
    page = bare.manager.upload(bare.plain, bare.bay)
    assert "New stations: Ridge, Cove. New assessments: 2024 Stock assessment." in page.words
    assert "Ridge 2024 Stock assessment 2024-07-10 100 3 0 22 15 4,533" in page.words
    assert not (Station.objects.exists() or Change.objects.exists())
    bare.manager.send(page, action="import")
    sheet = Replicate.objects.get(survey__station__name="Ridge", name="B")
    assert (sheet.gear_m2, sheet.live, sheet.cultch_g) == (
        0.25,
        {"57": 9, "97": 2},
        {"shell": 1100},
    )
    assert Change.objects.filter(kind="replicate", who=bare.manager.person).count() == 6


def test_columns_are_mapped_and_what_is_lacking_is_asked_for(bare):
    page = bare.manager.upload(OWN_HEADINGS, bare.bay)
    assert "Say which column holds “Station”" in page.words
    chosen = ("station", "replicate", "length_mm", "count", "state", "cultch_kg", "bottom_salinity")
    page = bare.manager.send(page, **roles(0, *chosen))
    assert all(asked in page.words for asked in ("Year", "Gear area", "Each station's area"))
    assert "required" not in page.words
    page = bare.manager.send(page, year=2019)
    assert "still needed" in page.words
    page = bare.manager.send(page, gear_m2=0.5, **{"acres Ridge": 12})
    bare.manager.send(page, action="import")
    one, two = Replicate.objects.all()
    assert (one.live, one.boxes, one.cultch_g) == ({"41.5": 3, "44": 1}, {"80": 2}, {"shell": 1500})
    assert (two.live, two.valves, two.bottom_salinity) == ({"400": 1}, {"12": 5}, None)
    assert (one.bottom_salinity, one.gear_m2, one.survey.area_acres) == (14, 0.5, 12)
    assert one.survey.assessment.year == 2019


def test_a_subsample_on_another_sheet_is_scaled_to_its_count(bare):
    content = as_workbook(
        Tosses=[["Reef", "Toss", "Alive", "Gaping"], ["Ridge", 1, 10, 3], ["Ridge", 2, 0, 0]],
        Heights=[["Reef", "Toss", "mm"], *(["Ridge", 1, mm] for mm in (31, 33, 80))],
    )
    mapping = roles(0, "station", "replicate", "live", "dead") | {"lengths_sheet": 1}
    mapping |= roles(1, "station", "replicate", "length_mm")
    answers = {"year": 2020, "gear_m2": 1, "area_acres": 5, "assumed_shell_g_m2": 4000}
    bare.manager.bring_in(content, bare.bay, "book.xlsx", **mapping, **answers)
    sheet = Replicate.objects.get(name="1")
    assert sheet.live == pytest.approx(dict.fromkeys(("31", "33", "80"), 10 / 3))
    assert (sheet.unmeasured_dead, sheet.survey.station.area_acres) == (3, None)
    notes = " ".join(bare.user.solve(sheet.survey.assessment).results["notes"])
    assert all(said in notes for said in ("5 acres each is assumed", "scaled up", "4,000 g/m²"))

    bare.user.send(sheet.get_absolute_url(), comments="Checked.")
    assert Replicate.objects.get(name="1").live == sheet.live, "shown rounded, but kept whole"
    assert 'name="live_32" value="6.667"' in bare.user.get(sheet.get_absolute_url()).text
    bare.user.send(sheet.get_absolute_url(), live_82=4)
    assert Replicate.objects.get(name="1").live == pytest.approx(
        {"31": 10 / 3, "33": 10 / 3, "82": 4}
    )
    book = openpyxl.load_workbook(io.BytesIO(bare.user.get("/export/everything.xlsx").content))
    assert [row[3] for row in book["Measured lengths"].values] == ["length_mm", 31, 33, 82]


def test_a_workbook_with_a_sheet_for_each_year_is_imported_one_by_one(bare):
    rows = [line.split(",") for line in bare.plain.splitlines()]
    later = [[cell.replace("2024", "2025") for cell in row] for row in rows]
    content = as_workbook(First=rows, Second=later)
    for sheet in (0, 1):
        bare.manager.bring_in(content, bare.bay, "years.xlsx", sheet=sheet)
    assert [each.surveys.count() for each in Assessment.objects.all()] == [2, 2]


def test_what_the_reader_leaves_out_is_said(bare):
    page = bare.manager.upload(bare.plain + "Proofed on Friday\n", bare.bay)
    assert "Proofed on Friday" in page.words.partition("What would be added")[2]


def test_each_bad_row_is_listed_and_nothing_is_imported(bare):
    spoilt = (
        bare.plain.replace("82,12", "82,twelve")
        .replace("1,62", "1,620")
        .replace(",87,16", ",87,-1")
    )
    page = bare.manager.send(bare.manager.upload(spoilt, bare.bay), action="import")
    assert re.findall(r"Row (\d+)", page.words) == ["3", "7", "9"]
    assert "'twelve' in column “count” is not a number" in page.words
    assert not (Station.objects.exists() or Change.objects.exists())


def test_a_failure_half_way_leaves_nothing(bare, monkeypatch):
    page = bare.manager.upload(bare.plain, bare.bay)

    def fail(*_):
        raise OSError("no space left")

    monkeypatch.setattr(Change.objects, "bulk_create", fail)
    bare.manager.raise_request_exception = False
    assert bare.manager.send(page, action="import").status_code == 500
    assert not any(model.objects.exists() for model in (Station, Survey, Replicate, Change))


def test_the_same_file_twice_adds_nothing(site):
    site.user.send(site.sheet.get_absolute_url(), live_42=31)
    resaved = site.plain.replace("42,30", "42,31").replace(",", ";")
    for content, region in ((site.plain, site.bay), (site.plain, site.sound), (resaved, site.bay)):
        page = site.manager.upload(content, region, "another name.csv")
        assert "This file adds nothing" in site.manager.send(page, action="import").words
    assert Replicate.objects.count() == 6


def test_two_previews_of_one_file_import_it_once(bare):
    for page in [bare.manager.upload(bare.plain, bare.bay) for _ in range(2)]:
        bare.manager.send(page, action="import")
    assert Survey.objects.count() == 2


def test_a_deleted_upload_can_be_sent_again(site):
    site.manager.send(f"/delete/upload/{site.survey.upload_id}")
    assert not Survey.objects.exists()
    assert "Imported 2 surveys" in site.user.bring_in(site.plain, site.bay).words


def test_other_figures_for_a_known_survey_need_a_label(site):
    page = site.user.upload(site.plain.replace("42,30", "42,3"), site.bay)
    assert "Ridge, 2024 Stock assessment is here with other figures" in page.words
    site.user.send(site.user.send(page, label="again"), action="import")
    assert site.survey.station.surveys.count() == 2


def test_only_a_managers_upload_adds_stations_and_assessments(site):
    page = site.user.upload(site.plain.replace("Cove", "Cave").replace("2024", "2025"), site.bay)
    page = site.user.send(page, action="import")
    assert "add stations, and these are new: Cave" in page.words
    assert "add assessments, and these are new: 2025 Stock assessment" in page.words
    assert (Station.objects.count(), Assessment.objects.count()) == (2, 1)


def test_an_answer_changed_after_the_preview_is_previewed_again(bare):
    page = bare.manager.upload(bare.plain, bare.bay)
    page = bare.manager.send(page, action="import", role_0_1="area_ha")
    assert "Your answers changed" in page.words
    assert not Survey.objects.exists()
    bare.manager.send(page, action="import")
    assert Survey.objects.last().area_acres == pytest.approx(100 * 10_000 / ACRE_M2)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        pytest.param(b"a,b\n" * 2_500_001, "over the limit of 10 MB", id="large"),
        pytest.param(b"", "empty", id="empty"),
        pytest.param(b"\x89PNG\0\0\0", "not a text file", id="picture"),
        pytest.param(b"PK\x03\x04broken", "damaged workbook", id="damaged"),
        pytest.param(gzip.compress(b"a,b\n1,2\n"), "compressed", id="gzip"),
        pytest.param(b"station,replicate\n", "no rows", id="header alone"),
    ],
)
def test_what_is_no_survey_is_refused_plainly(bare, content, said):
    assert "up to 10 MB" in bare.user.get("/uploads").words
    page = bare.user.upload(content, bare.bay, "mine.csv")
    assert page.status_code == 400
    assert said in page.words
    assert "/tmp" not in page.words
