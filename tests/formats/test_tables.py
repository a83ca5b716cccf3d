"""Tables, their numbers and their dates, however they were saved."""

import gzip

import numpy as np
import pandas as pd
import pytest

from spatfall.core.errors import InputError
from spatfall.core.times import format_time
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reef_areas import read_reef_areas
from spatfall.formats.series.loading import read_time_series
from spatfall.formats.series.stations import read_stations
from spatfall.formats.settings import ReefSettings, Series, SeriesAtReefs
from spatfall.formats.tables.table import read_table
from spatfall.formats.tables.times import read_dates
from spatfall.formats.text.compression import is_workbook

CLEAN = "site,depth\nBaie é,1.5\nB,\nC,-20\n"
SAVED_AS = {
    "utf-8": CLEAN.encode(),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "with a title": ("Survey of 2015\n\n" + CLEAN.replace("depth", " Depth ") + ",\n\n").encode(),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "t").write_bytes(content)
    table = read_table(tmp_path / "t")
    assert table.text(table.column("site")) == ["Baie é", "B", "C"]
    np.testing.assert_equal(table.numbers(table.column("depth")), [1.5, np.nan, -20])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,4 m\n", "line 3: '4 m' in column 'b' is not a number"),
        ('a,b\n1,"1,234"\n', "may mark thousands or decimals"),
        ("a,b\n1,2\n1,2\n3,4,5\n", "line 4: this row has 3 cells"),
        ("a,b,B\n1,2,3\n", "two columns are called 'b'"),
        ("1,2\n3,4\n", "no header row"),
        ("", "empty"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=message):
        table = read_table(tmp_path / "t")
        table.numbers(table.column("b"))


def dates(tmp_path, cells, day_first=None):
    (tmp_path / "t").write_text("when;x\n" + "".join(f"{cell};1\n" for cell in cells))
    return [
        format_time(each) for each in read_dates(read_table(tmp_path / "t"), "when", day_first)[0]
    ]


@pytest.mark.parametrize(
    "cells",
    [
        ["2015-04-03", "2015-04-13"],
        ["4/3/2015", "4/13/2015"],
        ["03.04.2015", "13.04.2015"],
        ["3 Apr 2015", "April 13, 2015"],
    ],
)
def test_whole_days_stand_at_noon_in_any_spelling(tmp_path, cells):
    assert dates(tmp_path, cells) == ["2015-04-03 12:00", "2015-04-13 12:00"]


def test_offsets_become_utc(tmp_path):
    assert dates(tmp_path, ["2015-04-03T22:00-05:00"]) == ["2015-04-04 03:00"]


def test_an_ambiguous_date_asks_for_the_setting_that_settles_it(tmp_path):
    with pytest.raises(InputError, match="day_first"):
        dates(tmp_path, ["03/04/2015"])
    assert dates(tmp_path, ["03/04/2015"], day_first=True) == ["2015-04-03 12:00"]


@pytest.mark.parametrize(
    "cells", [["13/04/2015", "04/13/2015"], ["April 2015"], ["2015-04-03 10:00 LST"], ["7"]]
)
def test_a_date_that_would_need_a_guess_is_refused(tmp_path, cells):
    with pytest.raises(InputError, match="is not a date"):
        dates(tmp_path, cells)


def test_semicolons_inside_quotes_do_not_part_cells(tmp_path):
    (tmp_path / "a.csv").write_text('name,place\nA,"creek; north"\nB,"creek; south"\n')
    assert read_table(tmp_path / "a.csv").text("place") == ["creek; north", "creek; south"]


@pytest.mark.parametrize(
    "text",
    [
        'a,b\nx,"1,234.5"\ny,"12,000"\n',
        "a;b\nx;1.234,5\ny;12.000\n",
        "a;b\nx;1 234,5\ny;12\N{NO-BREAK SPACE}000\n",
        "a;b\nx;1'234.5\ny;12'000\n",
        "a,b\n,-\nx,1234.5\ny,1.2E4\n",
        "Group,Values\nname,b\nx,1234.5\ny,12000\n",
    ],
)
def test_marks_between_thousands_and_rows_around_the_header(tmp_path, text):
    (tmp_path / "t").write_text(text)
    assert read_table(tmp_path / "t").numbers("b").tolist() == [1234.5, 12_000]


def test_a_setting_settles_what_a_comma_marks(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text('name,date,value,area_m2\nA,2015-01-01,"1,234","2,500"\n')
    with pytest.raises(InputError, match="Set decimal_mark: point or comma"):
        read_time_series(Series(file=path, column="value"), "discharge")
    for mark, value, area in (("point", 1234, 2500), ("comma", 1.234, 2.5)):
        record, _ = read_time_series(
            Series(file=path, column="value", decimal_mark=mark), "discharge"
        )
        assert record.values.tolist() == [value]
        assert read_reef_areas(ReefSettings(file=path, decimal_mark=mark)) == {"A": area}


def test_the_decimal_mark_holds_for_the_positions_of_samples(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text('station,date,lon,lat,salinity\nA,2015-01-01,"-76,125","37,875","12,345"\n')
    plane = Projection.suited_to("EPSG:4326", np.array([-76.0]), np.array([38.0]))
    given = SeriesAtReefs(samples={"file": path, "decimal_mark": "comma"})
    (station,) = read_stations(given, "salinity", plane)
    assert station.record.values.tolist() == [12.345]
    assert station.place.tolist() == plane.place([(-76.125, 37.875)])[0].tolist()


def test_a_workbook_is_told_by_its_content_and_no_other_file_raises(tmp_path):
    pd.DataFrame({"a": [1]}).to_excel(tmp_path / "t.xlsx")
    workbook = (tmp_path / "t.xlsx").read_bytes()
    contents = {
        "whole": workbook,
        "packed": gzip.compress(workbook),
        "cut": workbook[:99],
        "0": b"",
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "folder").mkdir()
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(1 << 33)
    names = [*contents, "folder", "huge", "absent"]
    assert [name for name in names if is_workbook(tmp_path / name)] == ["whole", "packed"]


def test_a_workbooks_own_numbers_ignore_a_decimal_comma(tmp_path):
    pd.DataFrame({"a": [1.234], "b": ["1,234"]}).to_excel(tmp_path / "t.xlsx", index=False)
    table = read_table(tmp_path / "t.xlsx").with_decimal_mark("comma")
    assert [*table.numbers("a"), *table.numbers("b")] == [1.234, 1.234]
